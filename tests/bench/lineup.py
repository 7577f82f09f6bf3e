"""The peers that each kind of case gets by default: those that win in `--trials`.

The likely winners come first, so that the others can be stopped early.
"""
import numpy as np

from workloads import Workload

MULTIGRID = "amg-jacobi-aggressive"
FOR_OPTIMISER = ["mumps-scotch-plain-static", "mumps-amd-nodes-plain-static"]


def _on_nodes(*orderings: str) -> list[str]:
    return [f"mumps-{ordering}-nodes-plain-lax" for ordering in orderings]


def for_loop(dimensions: int, cores: int) -> list[str]:
    if cores > 1:
        return _on_nodes("amd", "metis")  # the build with SCOTCH crashes here on two ranks
    if dimensions == 2:
        return [*_on_nodes("amd", "scotch"), "icc-factor-guess"]
    return [*_on_nodes("metis"), "icc-factor-guess", "amg-factor-guess"]


def _direct(work: Workload) -> list[str]:
    """Minimum degree starts sooner, and SCOTCH's larger fronts solve faster."""
    if work.nodes is None:
        longest = max(work.A.getnnz(axis).max() for axis in (0, 1))
        has_dense_rows = longest > 10 * np.sqrt(sum(work.A.shape))
        return ["mumps-qamd" if has_dense_rows else "mumps-amf", "mumps-scotch"]
    if work.dimensions == 2:
        return [*_on_nodes("amd", "pord"), "mumps-scotch-plain-lax"]
    return _on_nodes("metis")


def for_workload(work: Workload) -> list[str]:
    seconds = ["mass"] * (work.Q is not None) + ["jacobi", "factor"]
    if work.M is None:
        return ["schur", *_direct(work), *(f"split-{second}" for second in seconds)]
    if work.smooth:
        return [*_direct(work), "split-jacobi-guess", MULTIGRID + "-pod", MULTIGRID]
    if work.dimensions == 3:
        return [*_direct(work), *(f"amg-{seconds[0]}{more}" for more in ("-aggressive", "")),
                f"icc-{seconds[0]}", f"split-{seconds[0]}"]
    return [*_direct(work), *(f"{first}-{second}" for first in ("split", "amg")
                              for second in seconds), "icc-factor"]
