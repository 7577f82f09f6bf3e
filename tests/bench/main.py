"""Races tricg, through its daemon, against PETSc and MUMPS, and probes it against the machine.

Each solver gets one thread and ten right-hand sides, and must reach the same true residual.
Nothing else should be running. Tables go to standard output, and progress to standard error.
"""
import argparse
import json
import sys
from dataclasses import asdict
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import methods
import report
import workloads
from probes import PROBES
from race import SOLVERS, Run, race

EPILOG = f"""cases:   {' '.join(workloads.CASES)}
probes:  {' '.join(PROBES)}
solvers: {' '.join(SOLVERS)}

example: tests/bench/run.sh --quick 'stokes2d-*' bayer10:tricg,schur threads --data DIR"""


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/run.sh", description=__doc__, epilog=EPILOG,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("chosen", nargs="*", default=["*"], metavar="NAME[:SOLVER,...]",
                        help="cases and probes, with wildcards; by default all")
    parser.add_argument("--quick", action="store_true", help="small Stokes problems, for tuning")
    parser.add_argument("--methods", action="store_true",
                        help="on the cases, race auto against deflated and direct instead")
    parser.add_argument("--data", type=Path, help="a folder with suitesparse/NAME.mtx")
    parser.add_argument("--save", type=Path, help="write the measurements as JSON")
    parser.add_argument("--show", type=Path, help="report on saved measurements instead")
    parser.add_argument("--plot", type=Path, help="draw the totals, as SVG or PNG")
    arguments = parser.parse_args()
    for item in arguments.chosen:
        pattern, _, solvers = item.partition(":")
        if not any(fnmatch(name, pattern) for name in (*workloads.CASES, *PROBES)):
            parser.error(f"no case or probe matches {pattern!r}")
        if solvers and not set(solvers.split(",")) <= set(SOLVERS):
            parser.error(f"unknown solver among {solvers!r}")
    return arguments


def _solvers_for(name: str, chosen: list[str]) -> list[str]:
    lists = [solvers.split(",") if solvers else SOLVERS
             for pattern, _, solvers in (item.partition(":") for item in chosen)
             if fnmatch(name, pattern)]
    return [solver for solver in SOLVERS if any(solver in solvers for solvers in lists)]


def _measure(arguments: argparse.Namespace) -> dict[str, Any]:
    results: dict[str, Any] = {"races": {}, "probes": {}, "methods": {}}

    def progress(*words: str) -> None:
        print(*words, sep="  ", file=sys.stderr, flush=True)
        if arguments.save:
            arguments.save.write_text(json.dumps(results, indent=1))

    for name, probe in PROBES.items():
        if _solvers_for(name, arguments.chosen):
            results["probes"][name] = probe(64 if arguments.quick else 256)
            progress(name, json.dumps(results["probes"][name]))
    for case in workloads.CASES:
        solvers = _solvers_for(case, arguments.chosen)
        steps = methods.STEPS if arguments.methods else workloads.STEPS
        work = workloads.create(case, arguments.quick, arguments.data, steps) if solvers else None
        if solvers and not work:
            progress(case, "skipped: it needs --data")
        if work and arguments.methods:
            results["methods"][case] = methods.compare(work)
            progress(*report.methods_row(case, results["methods"][case]))
            continue
        for solver in solvers if work else []:
            run = race(solver, work)
            results["races"].setdefault(case, {})[solver] = asdict(run)
            progress(*report.race_row(case, solver, run))
    return results


def main() -> int:
    arguments = _arguments()
    results = json.loads(arguments.show.read_text()) if arguments.show else _measure(arguments)
    races = {case: {solver: Run(**run) for solver, run in runs.items()}
             for case, runs in results["races"].items()}
    print(report.markdown(races, results["probes"], results["methods"]))
    report.plot(races, arguments.plot)
    excesses = [run.excess for runs in races.values() for run in runs.values()]
    excesses += [probe.get("excess", 0) for probe in results["probes"].values()]
    excesses += [run.get("excess", 0) for runs in results["methods"].values()
                 for run in runs.values()]
    if not all(excess <= 1 for excess in excesses):
        print("A solver missed its tolerance.", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
