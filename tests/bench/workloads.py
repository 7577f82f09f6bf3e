"""The systems and right-hand sides that every solver is given."""
import ctypes
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Optional

import numpy as np
import scipy.io
import scipy.sparse as sp

import assembly
from service import BUILD, Daemon, address

STEPS = 10
PUBLIC = {"bayer10": 1, "gemat1": 1, "lp_osa_14": 1, "lp_cre_b": 1, "cage11": 100}
FLOWS: dict[str, tuple[tuple[int, ...], dict[str, Any]]] = {
    "taylor-hood2d": ((128, 128), {}),
    "taylor-hood2d-strain": ((128, 128), {"strain": True}),
    "taylor-hood3d": ((17, 17, 17), {}),
    "taylor-hood3d-strain": ((17, 17, 17), {"strain": True}),
    "long-channel": ((448, 28), {"tau": 10}),
    "short-step": ((128, 128), {"tau": 1e-5}),
}
CASES = [*(f"stokes{dim}d-{motion}" for dim in (2, 3) for motion in ("smooth", "random")),
         *FLOWS, "darcy", *PUBLIC]


@dataclass
class Workload:
    """A block of None is the identity. Each row of `f` is a right-hand side."""

    A: sp.csr_matrix
    M: Optional[sp.csr_matrix]
    N: Optional[sp.csr_matrix]
    f: np.ndarray
    rtol: float = 0.0
    atol: float = 0.0
    Q: Optional[sp.csr_matrix] = None  # a pressure mass matrix, for the peers
    dimensions: int = 2
    smooth: bool = False
    components: Optional[np.ndarray] = None  # that of each unknown of M, if it is a velocity
    nodes: Optional[np.ndarray] = None  # that of each unknown of K


class _Matrix(ctypes.Structure):
    _fields_ = [("rows", ctypes.c_int32), ("cols", ctypes.c_int32),
                ("start", ctypes.POINTER(ctypes.c_int32)), ("col", ctypes.POINTER(ctypes.c_int32)),
                ("value", ctypes.POINTER(ctypes.c_double))]

    def to_scipy(self) -> sp.csr_matrix:
        start = np.ctypeslib.as_array(self.start, (self.rows + 1,))
        arrays = [np.ctypeslib.as_array(array, (start[-1],)) for array in (self.value, self.col)]
        return sp.csr_matrix((*arrays, start), (self.rows, self.cols), copy=True)


class _Flow(ctypes.Structure):
    """The leading fields of `stokes` in client/models/stokes.h."""

    _fields_ = [("sizes", ctypes.c_int32 * 4), ("M", _Matrix), ("A", _Matrix), ("N", _Matrix)]


def _random(steps: int, size: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal((steps, size))


def _march(work: Workload, fill: Callable[[np.ndarray, np.ndarray], None]) -> None:
    """Each right-hand side follows from the step before, so the flow is simulated once, untimed."""
    z = np.zeros(work.f.shape[1])
    with Daemon(threads=2) as daemon, \
            daemon.client(method="auto", rtol=work.rtol, atol=work.atol) as client:
        client.load(work.A, work.M, work.N)
        for f in work.f:
            fill(z, f)
            client.solve(f, z)


def _label(work: Workload) -> Workload:
    """For a flow with one component after another. Pressures share nodes if they are as many."""
    m, n = work.A.shape
    count = m // work.dimensions
    work.components, nodes = np.divmod(np.arange(m), count)
    work.nodes = np.r_[nodes, np.arange(n) + (0 if n == count else count)]
    return work


def stokes(dim: int, cells: int, motion: str, steps: int = STEPS) -> Workload:
    library = ctypes.CDLL(str(BUILD / "tests/bench/libbench-stokes.so"))
    library.stokes_create.restype = ctypes.POINTER(_Flow)
    flow = library.stokes_create(dim, cells)
    A, M, N = (getattr(flow.contents, name).to_scipy() for name in "AMN")
    work = Workload(A, M, N, _random(steps, sum(A.shape)), dimensions=dim,
                    smooth=motion == "smooth")

    def fill(z: np.ndarray, f: np.ndarray) -> None:
        library.stokes_rhs(flow, address(z), address(f), address(f[A.shape[0]:]))

    if motion == "random":
        work.rtol = 1e-10
    else:
        work.atol = 1e-10
        _march(work, fill)
    library.stokes_free(flow)
    return _label(work)


def _zero(n: int) -> sp.csr_matrix:
    return sp.csr_matrix((n, n))


def _darcy(cells: int, steps: int) -> Workload:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([BUILD / "client/ctl/tricgctl", "generate", "darcy2d", f"--cells={cells}",
                        "--columns=1", "-o", folder], check=True, capture_output=True)
        A, M = (scipy.io.mmread(f"{folder}/{name}.mtx").tocsr() for name in "AM")
    return Workload(A, M, _zero(A.shape[1]), _random(steps, sum(A.shape)), rtol=1e-10)


def create(case: str, shrink: float, data: Optional[Path], steps: int) -> Optional[Workload]:
    """None if the case needs a file that is not there."""
    if case in PUBLIC:
        files = sorted(data.glob(f"suitesparse/{case}.mtx*")) if data else []
        if not files:
            return None
        A = sp.csr_matrix(scipy.io.mmread(files[0]), dtype=float) * PUBLIC[case]
        return Workload(A, None, None, _random(steps, sum(A.shape)), rtol=1e-10)
    if case in FLOWS:
        cells, options = FLOWS[case]
        A, M, Q = assembly.taylor_hood([round(count / shrink) for count in cells], **options)
        return _label(Workload(A, M, _zero(A.shape[1]), _random(steps, sum(A.shape)), rtol=1e-10,
                               Q=Q, dimensions=len(cells)))
    if case == "darcy":
        return _darcy(round(256 / shrink), steps)
    dim = int(case[len("stokes")])
    return stokes(dim, round({2: 256, 3: 32}[dim] / shrink), case.split("-")[1], steps)
