"""Races tricg, through its daemon, against PETSc and MUMPS, and probes it against the machine.

Every solver starts cold and must reach the same accuracy. Nothing else should be running.
Tables go to standard output, and progress to standard error.
"""
import argparse
import json
import sys
import time
from dataclasses import asdict
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import cases
import headline
import report
import trials
from heats import compete
from mumps import WORDS
from probes import PROBES, blas_kernels
from runs import COUNTS, OURS, Run, Timing

EPILOG = f"""cases:   {' '.join(cases.NAMES)}
probes:  {' '.join(PROBES)}
solvers: {' '.join(OURS)} schur
         mumps[-WORD...], of {' '.join(WORDS)}
         split-jacobi|factor|mass[-guess|pod]
         amg|gamg|icc-jacobi|factor|mass[-WORD...],
             of aggressive strong coupled full short guess pod

A wildcard chooses among a case's default solvers, and a full name may be that of any variant.

example: tests/bench/run.sh --quick 'stokes2d-*' jet:tricg,mumps-lu threads --data DIR"""

QUICK = 4  # by which each side is divided

# Besides `auto`, for the first ten right-hand sides.
OTHER_METHODS = {"stokes2d-smooth": ["deflated", "plain-tricg"], "stokes2d-random": ["direct"],
                 "stokes3d-random": ["direct"]}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/run.sh", description=__doc__, epilog=EPILOG,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("chosen", nargs="*", default=["*"], metavar="NAME[:SOLVER,...]",
                        help="cases, probes and solvers, with wildcards; by default all")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--headline", action="store_true", help="only what the targets need")
    mode.add_argument("--trials", action="store_true", help="each setting of the peers, once")
    parser.add_argument("--quick", action="store_true", help="small problems, for tuning")
    parser.add_argument("--count", type=int, default=max(COUNTS), help="of right-hand sides")
    parser.add_argument("--data", type=Path, help="a folder with suitesparse/NAME.mtx")
    parser.add_argument("--save", type=Path, help="write the measurements as JSON")
    parser.add_argument("--show", type=Path, help="report on saved measurements instead")
    parser.add_argument("--plot", type=Path, help="draw the totals, as SVG or PNG")
    arguments = parser.parse_args()
    for item in arguments.chosen:
        pattern = item.partition(":")[0]
        if not any(fnmatch(name, pattern) for name in (*cases.NAMES, *PROBES)):
            parser.error(f"no case or probe matches {pattern!r}")
    return arguments


def _patterns(name: str, chosen: list[str]) -> list[str]:
    """Of the solvers that were chosen for that case or probe."""
    parts = (item.partition(":") for item in chosen)
    return [each for pattern, _, solvers in parts if fnmatch(name, pattern)
            for each in (solvers or "*").split(",")]


def _entrants(name: str, case: cases.Case, arguments: argparse.Namespace) -> dict[str, int]:
    """The solvers, with the number of steps that each is to make."""
    if arguments.headline:
        usual = headline.entrants(name, case)
    else:
        usual = {"tricg": case.count,
                 **dict.fromkeys(OTHER_METHODS.get(name, []), min(10, case.count)),
                 **dict.fromkeys(case.peers, case.count)}
    entrants = {}
    for pattern in _patterns(name, arguments.chosen):
        named = [] if set(pattern) & set("*?[") else [pattern]
        for solver in named or (solver for solver in usual if fnmatch(solver, pattern)):
            entrants[solver] = usual.get(solver, case.count)
    return entrants


def _measure(arguments: argparse.Namespace) -> dict[str, Any]:
    results: dict[str, Any] = {"races": {}, "probes": {}, "blas": blas_kernels()}
    start = time.monotonic()

    def progress(*words: str) -> None:
        minutes = (time.monotonic() - start) / 60
        print(f"{minutes:4.1f} min", *words, sep="  ", file=sys.stderr, flush=True)
        if arguments.save:
            arguments.save.write_text(json.dumps(results, indent=1))

    for name, probe in PROBES.items():
        if _patterns(name, arguments.chosen) and not arguments.headline:
            results["probes"][name] = probe(64 if arguments.quick else 256)
            progress(name, json.dumps(results["probes"][name]))
    for name in headline.CASES if arguments.headline else cases.NAMES:
        if not _patterns(name, arguments.chosen):
            continue
        count = min(arguments.count, headline.CASES[name]) if arguments.headline \
            else arguments.count
        case = cases.create(name, QUICK if arguments.quick else 1, arguments.data, count)
        if not case:
            progress(name, "skipped: it needs --data")
            continue
        for solver, run in compete(case, _entrants(name, case, arguments), arguments.headline):
            results["races"].setdefault(name, {}).setdefault(solver, []).append(asdict(run))
            progress(*report.race_row(name, solver, Timing([run])))
        case.close()
    return results


def main() -> int:
    arguments = _arguments()
    if arguments.trials:
        print(trials.markdown(QUICK / 2 if arguments.quick else 1,
                              lambda name: bool(_patterns(name, arguments.chosen))))
        return 0
    results = json.loads(arguments.show.read_text()) if arguments.show else _measure(arguments)
    races = {case: {solver: Timing([Run(**run) for run in runs]) for solver, runs in each.items()}
             for case, each in results["races"].items()}
    parts = [headline.markdown(races), report.sequences(races)]
    if not arguments.headline:
        parts.append(report.markdown(races, results["probes"]))
    print(*filter(None, parts), f"OpenBLAS ran its {results['blas']} kernels.", sep="\n\n")
    report.plot(races, arguments.plot)
    excesses = [timing.excess for timings in races.values() for solver, timing in timings.items()
                if solver in OURS]
    excesses += [probe.get("excess", 0) for probe in results["probes"].values()]
    if not all(excess <= 1 for excess in excesses):
        print("tricg missed its tolerance.", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
