"""What is measured of a solver, and medians of that over several runs."""
from dataclasses import dataclass, field
from statistics import mean, median
from typing import Any, Callable, Optional

OURS = {"tricg": "auto", "deflated": "deflated", "direct": "direct", "plain-tricg": "tricg"}
COUNTS = (1, 10, 100)
MARGIN = 1.1  # by which a peer may trail and still be given its chance


@dataclass
class Run:
    setup: float = 0.0
    seconds: list[float] = field(default_factory=list)
    iterations: list[int] = field(default_factory=list)
    excess: float = 0.0  # the worst residual or error, over its limit
    peak: int = 0  # bytes
    errors: list[float] = field(default_factory=list)  # the worst of each field
    traffic: dict[str, float] = field(default_factory=dict)

    def total(self, count: int) -> Optional[float]:
        complete = len(self.seconds) >= count and self.excess <= 1
        return self.setup + sum(self.seconds[:count]) if complete else None

    @property
    def later(self) -> float:
        """The mean after the first solve, or in a long run after the tenth."""
        return mean(self.seconds[10 if len(self.seconds) >= 50 else 1:] or [0])


@dataclass
class Timing:
    """The runs of one solver on one case. One miss spoils them all."""

    runs: list[Run] = field(default_factory=list)

    @property
    def excess(self) -> float:
        return max((run.excess for run in self.runs), default=0)

    @property
    def count(self) -> int:
        return max((len(run.seconds) for run in self.runs), default=0)

    @property
    def errors(self) -> list[float]:
        return [max(each) for each in zip(*(run.errors for run in self.runs if run.errors))]

    def _median(self, measure: Callable[[Run], Any], count: int) -> Optional[float]:
        values = [measure(run) for run in self.runs if len(run.seconds) >= count]
        return median(values) or None if values and self.excess <= 1 else None

    def total(self, count: int) -> Optional[float]:
        return self._median(lambda run: run.total(count), count)

    def setup(self) -> Optional[float]:
        return self._median(lambda run: run.setup, 0)

    def later(self) -> Optional[float]:
        return self._median(lambda run: run.later, self.count)

    def peak(self) -> Optional[float]:
        return self._median(lambda run: run.peak, self.count)


Timings = dict[str, Timing]
Measure = Callable[[Timing], Optional[float]]


def total(count: int) -> Measure:
    return lambda timing: timing.total(count)


def is_direct(solver: str) -> bool:
    return solver.startswith("mumps")


def is_peer(solver: str) -> bool:
    return solver not in OURS


def is_iterative(solver: str) -> bool:
    return is_peer(solver) and not is_direct(solver)


def best(timings: Timings, measure: Measure,
         among: Callable[[str], bool] = is_peer) -> Optional[tuple[str, float]]:
    values = {solver: value for solver, timing in timings.items()
              if among(solver) and (value := measure(timing))}
    if not values:
        return None
    winner = min(values, key=values.__getitem__)
    return winner, values[winner]
