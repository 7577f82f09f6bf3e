"""The systems and right-hand sides that every solver is given."""
import ctypes
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional

import numpy as np
import scipy.io
import scipy.sparse as sp

from service import BUILD, Daemon, address

STEPS = 10
MOTIONS = ("smooth", "stirred", "random")
PUBLIC = {"bayer10": 1, "gemat1": 1, "lp_osa_14": 1, "lp_cre_b": 1, "cage11": 100}
CASES = [f"stokes{dim}d-{motion}" for dim in (2, 3) for motion in MOTIONS] + list(PUBLIC)


@dataclass
class Workload:
    """A weight of None is the identity. Each row of `f` is a right-hand side."""

    A: sp.csr_matrix
    M: Optional[sp.csr_matrix]
    N: Optional[sp.csr_matrix]
    f: np.ndarray
    rtol: float = 0.0
    atol: float = 0.0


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


def _march(work: Workload, fill: Callable[[int, np.ndarray, np.ndarray], None]) -> None:
    """Each right-hand side follows from the step before, so the flow is simulated once, untimed."""
    z = np.zeros(work.f.shape[1])
    with Daemon(threads=2) as daemon, \
            daemon.client(method="auto", rtol=work.rtol, atol=work.atol) as client:
        client.load(work.A, work.M, work.N)
        for step, f in enumerate(work.f):
            fill(step, z, f)
            client.solve(f, z)


def stokes(dim: int, cells: int, motion: str, steps: int = STEPS) -> Workload:
    library = ctypes.CDLL(str(BUILD / "tests/bench/libbench-stokes.so"))
    library.stokes_create.restype = ctypes.POINTER(_Flow)
    flow = library.stokes_create(dim, cells)
    A, M, N = (getattr(flow.contents, name).to_scipy() for name in "AMN")
    work = Workload(A, M, N, _random(steps, sum(A.shape)))

    def fill(step: int, z: np.ndarray, f: np.ndarray) -> None:
        library.stokes_rhs(flow, address(z), address(f), address(f[A.shape[0]:]))
        if motion == "stirred":
            library.stokes_stir(flow, step, address(f))

    if motion == "random":
        work.rtol = 1e-10
    else:
        work.atol = 1e-10
        _march(work, fill)
    library.stokes_free(flow)
    return work


def create(case: str, quick: bool, data: Optional[Path], steps: int = STEPS) -> Optional[Workload]:
    """None if the case needs a file that is not there."""
    if case in PUBLIC:
        files = sorted(data.glob(f"suitesparse/{case}.mtx*")) if data else []
        if not files:
            return None
        A = sp.csr_matrix(scipy.io.mmread(files[0]), dtype=float) * PUBLIC[case]
        return Workload(A, None, None, _random(steps, sum(A.shape)), rtol=1e-10)
    dim = int(case[len("stokes")])
    cells = {2: 64, 3: 12}[dim] if quick else {2: 256, 3: 32}[dim]
    return stokes(dim, cells, case.split("-")[1], steps)
