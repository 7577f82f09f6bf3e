"""Races tricg, through its daemon, against PETSc and MUMPS, and probes it against the machine.

Each solver gets one thread and the same right-hand sides, and must reach the same true residual.
Nothing else should be running. Tables go to standard output, and progress to standard error.
"""
import argparse
import json
import sys
import time
from dataclasses import asdict
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import report
import workloads
from peers import peers_for
from probes import PROBES
from race import COUNTS, OURS, Run, race

EPILOG = f"""cases:   {' '.join(workloads.CASES)}
probes:  {' '.join(PROBES)}
solvers: {' '.join(OURS)} mumps[-quick] schur
         split|amg-jacobi|factor|mass[-guess]

example: tests/bench/run.sh --quick 'stokes2d-*' bayer10:tricg,schur threads --data DIR"""

DAY = 86400.0  # as good as no limit

# Besides `auto`, for the first ten right-hand sides.
OTHER_METHODS = {"stokes2d-smooth": ["deflated", "plain-tricg"], "stokes2d-random": ["direct"],
                 "stokes3d-random": ["direct"], "interior-point": ["direct"]}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/run.sh", description=__doc__, epilog=EPILOG,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("chosen", nargs="*", default=["*"], metavar="NAME[:SOLVER,...]",
                        help="cases, probes and solvers, with wildcards; by default all")
    parser.add_argument("--quick", action="store_true", help="small problems, for tuning")
    parser.add_argument("--count", type=int, default=max(COUNTS), help="of right-hand sides")
    parser.add_argument("--data", type=Path, help="a folder with suitesparse/NAME.mtx")
    parser.add_argument("--save", type=Path, help="write the measurements as JSON")
    parser.add_argument("--show", type=Path, help="report on saved measurements instead")
    parser.add_argument("--plot", type=Path, help="draw the totals, as SVG or PNG")
    arguments = parser.parse_args()
    for item in arguments.chosen:
        pattern = item.partition(":")[0]
        if not any(fnmatch(name, pattern) for name in (*workloads.CASES, *PROBES)):
            parser.error(f"no case or probe matches {pattern!r}")
    return arguments


def _patterns(name: str, chosen: list[str]) -> list[str]:
    """Of the solvers that were chosen for that case or probe."""
    parts = (item.partition(":") for item in chosen)
    return [each for pattern, _, solvers in parts if fnmatch(name, pattern)
            for each in (solvers or "*").split(",")]


def _to_beat(runs: dict[str, Run], solver: str) -> dict[int, float]:
    """An iterative peer also runs to ten to be the best of its kind, if that is within reason.

    One that runs before any other peer has finished gets ten times tricg's total.
    """
    direct, totals = solver.startswith("mumps"), {}
    for count in COUNTS:
        found, ours = report.best(runs, count), runs.get("tricg", Run()).total(count)
        totals[count] = found[1] if found else max(10 * ours, 10) if ours and not direct else DAY
    if not direct and report.best(runs, 10):
        iterative = report.best(runs, 10, iterative=True)
        totals[10] = iterative[1] if iterative else max(10 * totals[10], 5)
    return {} if solver in OURS else totals


def _measure(arguments: argparse.Namespace) -> dict[str, Any]:
    results: dict[str, Any] = {"races": {}, "probes": {}}
    start = time.monotonic()

    def progress(*words: str) -> None:
        minutes = (time.monotonic() - start) / 60
        print(f"{minutes:4.1f} min", *words, sep="  ", file=sys.stderr, flush=True)
        if arguments.save:
            arguments.save.write_text(json.dumps(results, indent=1))

    for name, probe in PROBES.items():
        if _patterns(name, arguments.chosen):
            results["probes"][name] = probe(64 if arguments.quick else 256)
            progress(name, json.dumps(results["probes"][name]))
    for case in workloads.CASES:
        patterns, runs = _patterns(case, arguments.chosen), {}
        if not patterns:
            continue
        work = workloads.create(case, arguments.quick, arguments.data, arguments.count)
        if not work:
            progress(case, "skipped: it needs --data")
            continue
        others = OTHER_METHODS.get(case, []) if "*" in patterns else list(OURS)[1:]
        for solver in ["tricg", *others, *peers_for(work)]:
            if any(fnmatch(solver, pattern) for pattern in patterns):
                count = min(10, arguments.count) if solver in others else arguments.count
                runs[solver] = race(solver, work, count, _to_beat(runs, solver))
                results["races"].setdefault(case, {})[solver] = asdict(runs[solver])
                progress(*report.race_row(case, solver, runs[solver]))
    return results


def main() -> int:
    arguments = _arguments()
    results = json.loads(arguments.show.read_text()) if arguments.show else _measure(arguments)
    races = {case: {solver: Run(**run) for solver, run in runs.items()}
             for case, runs in results["races"].items()}
    print(report.markdown(races, results["probes"]))
    report.plot(races, arguments.plot)
    excesses = [run.excess for runs in races.values() for solver, run in runs.items()
                if solver in OURS]
    excesses += [probe.get("excess", 0) for probe in results["probes"].values()]
    if not all(excess <= 1 for excess in excesses):
        print("tricg missed its tolerance.", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
