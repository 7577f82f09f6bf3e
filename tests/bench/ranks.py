"""The plug-in against fieldsplit, in one unmodified PETSc program on two MPI ranks."""
import re
from typing import Any

import workloads
from launch import PLUGIN, by_node, launch
from peers import Judge, assemble
from race import excess

RANKS = 2
FIELDSPLIT = """-nest -ksp_type preonly -pc_type fieldsplit -pc_fieldsplit_type schur
    -pc_fieldsplit_schur_precondition selfp -fieldsplit_0_ksp_type preonly
    -fieldsplit_0_pc_type cholesky -fieldsplit_0_pc_factor_mat_solver_type mumps
    -fieldsplit_1_ksp_type cg -fieldsplit_1_pc_type jacobi -fieldsplit_1_ksp_norm_type natural
    -fieldsplit_1_ksp_guess_type fischer -fieldsplit_1_ksp_guess_fischer_model 1,20
    -fieldsplit_1_ksp_converged_reason -fieldsplit_1_ksp_rtol 0 -same_matrix"""


def mpi(cells: int) -> dict[str, Any]:
    """Ten smooth steps from cold. Both factor M by MUMPS, and precondition with one diagonal.

    Fieldsplit's inner tolerance is tightened, in runs that do not count, until its answers pass.
    """
    work = workloads.stokes(2, cells, "smooth")
    judge, K, (m, n) = Judge(work), assemble(work.A, work.M, work.N), work.A.shape
    rtols = [0.98 * work.atol / judge.norm(f) for f in work.f]

    def run(*flags: str) -> dict[str, Any]:
        outcome = launch(RANKS, K, m, work.f, rtols, flags, by_node(m, n), timeout=None)
        inner = re.findall(r"iterations (\d+)", outcome.output)
        return {"seconds": sum(report["seconds"] for report in outcome.reports),
                "iterations": sum(map(int, inner or (r["iterations"] for r in outcome.reports))),
                "excess": excess(work, outcome.z)}

    ours = run(*PLUGIN, "-nest", "-ksp_tricgdr_method", "auto", "-ksp_tricgdr_weight", "diagonal",
               "-ksp_atol", str(0.98 * work.atol))
    atol = work.atol
    for _ in range(4):
        peer = run(*FIELDSPLIT.split(), "-fieldsplit_1_ksp_atol", str(atol))
        if 0.3 < peer["excess"] <= 1:
            break
        atol *= 0.8 / peer["excess"]
    return {"tricgdr": ours, "fieldsplit": peer, "excess": ours["excess"]}
