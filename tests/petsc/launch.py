"""Runs the program `sequence` under mpirun, for the tests and the benchmark."""
import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Sequence

import numpy as np
import scipy.sparse as sp

BUILD = Path(os.environ["TRICG_BUILD_DIR"])
PLUGIN = ["-dll_append", str(BUILD / "petsc/libtricg-petsc.so"), "-ksp_type", "tricgdr"]
MAT_ID, VEC_ID = 1211216, 1211214


@dataclass
class Outcome:
    reports: list[dict[str, Any]]
    z: np.ndarray
    output: str
    errors: str


def _binary(X: Any) -> bytes:
    if not sp.issparse(X):
        return np.array([VEC_ID, len(X)], ">i4").tobytes() + X.astype(">f8").tobytes()
    X = sp.csr_matrix(X).sorted_indices()
    head = np.r_[MAT_ID, X.shape, X.nnz, np.diff(X.indptr), X.indices]
    return head.astype(">i4").tobytes() + X.data.astype(">f8").tobytes()


def run_on_ranks(ranks: int, command: Sequence[Any], **keywords: Any) -> Any:
    environment = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                   "OMPI_MCA_btl": "self,vader", "OMPI_MCA_plm_rsh_agent": "false", **os.environ}
    return subprocess.run(["mpirun", "--oversubscribe", "-n", str(ranks), *command],
                          env=environment, stdin=subprocess.DEVNULL, **keywords)


def launch(ranks: int, K: Any, m: int, f: np.ndarray, rtols: Sequence[float], flags: Sequence[str],
           order: Optional[np.ndarray] = None, timeout: Optional[float] = 200,
           W: Any = None) -> Outcome:
    """Each row of f is a right-hand side. The program gets the unknowns in that order."""
    size = K.shape[0]
    order = np.arange(size) if order is None else order
    K = sp.csr_matrix(K)
    H = sp.block_diag([K[:m, :m], -K[m:, m:] if W is None else W], "csr")
    marks = np.where(np.arange(size) < m, 1.0, -1.0)
    objects = [K[order][:, order], H[order][:, order], marks[order], *f[:, order]]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_bytes(b"".join(map(_binary, objects)))
        result = run_on_ranks(
            ranks, [BUILD / "tests/petsc/sequence", "-in", "in", "-out", "out", "-order", str(size),
                    "-rtols", ",".join(map(str, rtols)), *flags],
            cwd=folder, capture_output=True, text=True, timeout=timeout)
        if result.returncode != 0:
            raise RuntimeError(result.stdout + result.stderr)
        out = Path(folder, "out")  # PETSc makes it at the first solution
        rows = np.frombuffer(out.read_bytes() if out.exists() else b"", ">f8")
    reports = [json.loads(line) for line in result.stdout.splitlines() if line.startswith("{")]
    z = rows.reshape(-1, size + 1)[:, 1:]
    return Outcome(reports, z[:, np.argsort(order)].astype(float), result.stdout, result.stderr)


def by_node(m: int, n: int) -> np.ndarray:
    """For Stokes flow: each node's velocities and pressure together, as a simulation has them."""
    return np.arange(m + n).reshape(-1, n).T.ravel()
