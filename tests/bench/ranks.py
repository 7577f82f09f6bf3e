"""The plug-in against MINRES, in one unmodified PETSc program on two MPI ranks."""
from typing import Any

import numpy as np

import workloads
from launch import PLUGIN, by_node, launch
from peers import Judge, assemble
from race import excess

RANKS = 2
FLAGS = {"tricgdr": PLUGIN,
         "minres": ["-ksp_type", "minres", "-pc_type", "cholesky",
                    "-pc_factor_mat_solver_type", "mumps"]}


def mpi(cells: int) -> dict[str, Any]:
    """Ten smooth steps from cold. Both solve with M and N by MUMPS, whose factoring is timed.

    MINRES stops on its own estimate, and is let off the corrections that its answers may need.
    """
    work = workloads.stokes(2, cells, "smooth")
    judge, K, (m, n) = Judge(work.A, work.M, work.N), assemble(work.A, work.M, work.N), work.A.shape
    rtols = [0.98 * work.atol / judge.norm(f) for f in work.f]
    results = {}
    for name, flags in FLAGS.items():
        outcome = launch(RANKS, K, m, work.f, rtols, flags, by_node(m, n), timeout=None)
        results[name] = {key: np.sum([report[key] for report in outcome.reports]).item()
                         for key in ("seconds", "iterations")}
        results[name]["excess"] = excess(work, outcome.z)
    return {**results, "excess": results["tricgdr"]["excess"]}
