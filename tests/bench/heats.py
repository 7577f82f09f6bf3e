"""Runs a case's solvers in turns: all of them once, and then the contenders again."""
from typing import Iterator, Mapping

from cases import Case
from runs import (COUNTS, MARGIN, OURS, Measure, Run, Timing, Timings, best, is_direct,
                  is_iterative, total)

ROUNDS = 3
SHORT = 10.0  # seconds: the most that a run may take and be repeated
DAY = 86400.0  # as good as no limit


def _to_beat(timings: Timings, solver: str) -> dict[int, float]:
    """An iterative peer also runs to ten to be the best of its kind, if that is within reason.

    One that runs before any other peer has finished gets ten times tricg's total. One MUMPS is not
    stopped for another, since a late start may buy the fastest solves or the least memory.
    """
    if solver in OURS:
        return {}
    if is_direct(solver):
        return {count: found[1] if (found := best(timings, total(count), is_iterative)) else DAY
                for count in COUNTS}
    totals = {}
    for count in COUNTS:
        found, ours = best(timings, total(count)), timings.get("tricg", Timing()).total(count)
        totals[count] = found[1] if found else max(10 * ours, 10) if ours else DAY
    if best(timings, total(10)):
        iterative = best(timings, total(10), is_iterative)
        totals[10] = iterative[1] if iterative else max(10 * totals[10], 5)
    return totals


def _is_near_best(timings: Timings, solver: str, measure: Measure) -> bool:
    own, found = measure(timings[solver]), best(timings, measure)
    return bool(own and found and own <= MARGIN * found[1])


def _count_again(timings: Timings, solver: str, count: int, whole: bool) -> int:
    """The most steps that are short and that count for something, or 0."""
    def counts(steps: int) -> bool:
        if solver in OURS or _is_near_best(timings, solver, total(steps)):
            return True
        return steps == count and is_direct(solver) and _is_near_best(timings, solver, Timing.later)

    lengths = [steps for steps in (*COUNTS, count) if steps <= count and counts(steps)]
    if whole and solver in OURS:
        lengths = [count]
    return max((steps for steps in lengths if (timings[solver].total(steps) or DAY) <= SHORT),
               default=0)


def compete(case: Case, entrants: Mapping[str, int], whole: bool) -> Iterator[tuple[str, Run]]:
    """With `whole`, a long run of tricg's is not repeated for the sake of its first steps."""
    timings = {solver: Timing() for solver in entrants}
    for heat in range(ROUNDS):
        counts = {solver: _count_again(timings, solver, count, whole) if heat else count
                  for solver, count in entrants.items()}
        for solver in filter(counts.get, counts):
            run = case.run(solver, counts[solver], {} if heat else _to_beat(timings, solver))
            timings[solver].runs.append(run)
            yield solver, run
