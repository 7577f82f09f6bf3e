"""Numbers and tables in Markdown."""
import math
from typing import Sequence

Row = Sequence[str]


def short(value: float) -> str:
    """Three digits, and never an exponent."""
    return f"{value:.{max(0, 2 - math.floor(math.log10(value)))}f}" if value > 0 else "0"


def ms(seconds: float) -> str:
    return short(1e3 * seconds) + " ms"


def table(header: Row, rows: Sequence[Row]) -> str:
    """Empty if it has no rows."""
    lines = (header, ["---"] * len(header), *rows) if rows else ()
    return "\n".join("| " + " | ".join(row) + " |" for row in lines)
