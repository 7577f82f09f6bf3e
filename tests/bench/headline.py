"""The project's targets: what each needs measured, and the table of them."""
from dataclasses import dataclass
from statistics import median
from typing import Callable, Iterator, Optional

from cases import BOTH, LOOPS, Case
from runs import Measure, Timing, Timings, best, is_direct, total
from tables import Row, ms, short, table

JETS = ["jet", "jet-strain"]
JETS_ON_BOTH = [name + BOTH for name in JETS]
UNRELATED = ["stokes2d-random", "stokes3d-random"]
# With the number of steps.
CASES = {**dict.fromkeys([*JETS, *JETS_ON_BOTH, "interior-point"], 100),
         **dict.fromkeys([*UNRELATED, "stokes2d-smooth"], 10)}


def _seconds(value: float) -> str:
    return short(value) + " s"


def _mebibytes(value: float) -> str:
    return f"{value / 2**20:.0f} MiB"


@dataclass
class Target:
    title: str
    cases: list[str]
    measure: Measure
    unit: Callable[[float], str]
    ratio: float
    ours: str = "tricg"
    peer: Optional[str] = None  # in place of the best of MUMPS
    share: bool = False  # the ratio is ours over the peer's, and is to be at most this

    def row(self, case: str, timings: Timings) -> Optional[Row]:
        found = best(timings, self.measure, self.peer.__eq__ if self.peer else is_direct)
        if self.ours not in timings or not found:
            return None
        (name, theirs), own = found, self.measure(timings[self.ours])
        title = f"{self.title}, {case.removesuffix(BOTH)}"
        target = f"at most {self.ratio:g}" if self.share else f"{self.ratio:g}×"
        if not own:
            return [title, "–", target, "missed"] if timings[self.ours].excess > 1 else None
        return [title, f"{own / theirs:.2f}" if self.share else f"{theirs / own:.2f}×", target,
                f"{self.unit(own)} against {self.unit(theirs)} by `{name}`"]


TARGETS = [
    Target("A later step of closed-loop flow", JETS, Timing.later, ms, 4),
    Target("A hundred steps, set-up included", JETS, total(100), _seconds, 3),
    Target("The same on both cores, against two ranks", JETS_ON_BOTH, total(100), _seconds, 2),
    Target("The first answer, coupled components", ["jet-strain"], total(1), _seconds, 1.5),
    Target("`direct`: load, factor and solve", UNRELATED, total(1), _seconds, 2, "direct"),
    Target("`direct`: a later, unrelated right-hand side", UNRELATED, Timing.later, ms, 2,
           "direct"),
    Target("`direct`: peak memory", ["stokes3d-random"], Timing.peak, _mebibytes, 0.6, "direct",
           share=True),
    Target("Update, refactor and solve", ["interior-point"], Timing.later, ms, 2),
    Target("Ten solves by `deflated` against plain TriCG", ["stokes2d-smooth"], total(10), _seconds,
           9, "deflated", "plain-tricg"),
]


def entrants(name: str, case: Case) -> dict[str, int]:
    direct = list(filter(is_direct, case.peers))
    return {solver: case.count for target in TARGETS if name in target.cases
            for solver in (target.ours, *([target.peer] if target.peer else direct))}


def _traffic_rows(races: dict[str, Timings]) -> Iterator[Row]:
    """For a step that reads the factor forwards and backwards, and K once."""
    for case in LOOPS:
        timing = races.get(case, {}).get("tricg", Timing())
        known = [run.traffic for run in timing.runs if run.traffic]
        if known and (later := timing.later()):
            factor, K, rate = (median(each[key] for each in known)
                               for key in ("factor", "K", "bandwidth"))
            least = (2 * factor + K) / rate
            yield [case, f"2 × {factor / 1e6:.0f} MB", f"{K / 1e6:.0f} MB",
                   f"{rate / 1e9:.1f} GB/s", ms(least), ms(later), f"{least / later:.0%}"]


def markdown(races: dict[str, Timings]) -> str:
    rows = [row for target in TARGETS for case in target.cases
            if (row := target.row(case, races.get(case, {})))]
    tables = [table(["Measure, against MUMPS at its best", "Ratio", "Target", "From"], rows),
              table(["A later step", "Factor", "K", "Bandwidth", "Reading them", "Measured",
                     "Share"], list(_traffic_rows(races)))]
    return "\n\n".join(filter(None, tables))
