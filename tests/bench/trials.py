"""Each usual setting of the peers, once, on a few cases of moderate size."""
import sys
from typing import Callable

import cases
from report import SEQUENCE_HEADER, sequence_row
from runs import Timing
from tables import table

ORDERINGS = ["amd", "amf", "pord", "scotch", "metis"]
CYCLED = ["amg-{}", "amg-{}-aggressive", "amg-{}-strong", "amg-{}-full", "amg-{}-short", "gamg-{}",
          "icc-{}"]


def _mumps(*variants: str) -> list[str]:
    return ["mumps", *(f"mumps-{variant}" for variant in variants)]


# A case, by how much its sides shrink, its number of steps, and its solvers.
TRIALS = [
    ("jet", 1.5, 8, _mumps("amd", "amd-zeros", "scotch", "amd-nodes", "amd-nodes-plain-lax-lu",
                           *(f"{ordering}-nodes-plain-lax" for ordering in ORDERINGS))),
    ("flow3d", 2, 40, ["amg-factor", "amg-factor-guess", "amg-factor-pod", "icc-factor-guess"]),
    ("interior-point", 1.5, 100,
     _mumps("scotch", "scotch-plain-static-lu", "amd-nodes-plain-static",
            *(f"{ordering}-plain-static" for ordering in ORDERINGS))),
    ("stokes3d-random", 1.5, 3,
     [*_mumps(*(f"{ordering}-nodes-plain-lax" for ordering in ORDERINGS[2:]),
              "metis-nodes-plain-lax-blr", "metis-nodes-plain-lax-blr12"),
      *(name.format("jacobi") for name in CYCLED)]),
    ("stokes3d-smooth", 2, 30, ["split-jacobi-guess", "split-jacobi-pod", "amg-jacobi",
                                "amg-jacobi-guess", "amg-jacobi-pod"]),
    ("taylor-hood3d-strain", 1.7, 2,
     [*(name.format("mass") for name in CYCLED), "amg-mass-coupled", "amg-jacobi"]),
]


def markdown(smaller: float, is_chosen: Callable[[str], bool]) -> str:
    rows = []
    for name, shrink, count, solvers in TRIALS:
        if not is_chosen(name) or not (case := cases.create(name, smaller * shrink, None, count)):
            continue
        for solver in solvers:
            run = case.run(solver, case.count, {})
            peak = str(run.peak >> 20 or "–")
            rows.append([*sequence_row(name, solver, Timing([run]))[:-1], peak])
            print(*rows[-1], sep="  ", file=sys.stderr, flush=True)
        case.close()
    return table([*SEQUENCE_HEADER[:-1], "Peak, MiB"], rows)
