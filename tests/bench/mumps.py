"""MUMPS, set up by the words of a name such as mumps-metis-nodes."""
import ctypes
import functools
import os
from typing import Any, Optional

import numpy as np
import scipy.sparse as sp
from mpi4py import MPI

from service import BUILD, address

# An integer is for ICNTL and a float for CNTL.
ALWAYS: dict[int, float] = {
    1: -1, 2: -1, 3: -1, 4: 0,  # no printing
    14: 50,  # room for delayed pivots
    28: 1,  # a sequential analysis, which alone heeds ICNTL(7)
    58: 2,  # the faster symbolic phase
}
WORDS: dict[str, dict[int, float]] = {
    "amd": {7: 0}, "amf": {7: 2}, "scotch": {7: 3}, "pord": {7: 4}, "qamd": {7: 6},
    "metis": {7: 1},  # given, since Debian builds MUMPS without it
    "nodes": {15: 1},  # orders the mesh's nodes, and not the unknowns
    "lu": {},
    "zeros": {},  # keeps those that are stored
    "plain": {6: 0, 8: 0, 12: 1},  # no matching and no scaling
    "static": {1: 0.0},  # no pivoting
    "lax": {1: 1e-6},  # little pivoting
    "blr": {35: 2, 36: 1, 7: 1e-9},  # block low-rank
    "blr12": {35: 2, 36: 1, 7: 1e-12},
}
ANALYSE, FACTOR, SOLVE, DISTRIBUTE = 1, 2, 3, 9
OUT_OF_ROOM = (-8, -9, -17, -20)


@functools.cache
def _library(scotch: bool) -> Any:
    """The build with SCOTCH crashes in block low-rank mode, so it serves only for that ordering."""
    name = "libbench-dmumps_ptscotch.so" if scotch else "libbench-dmumps.so"
    library = ctypes.CDLL(str(BUILD / "tests/bench" / name), os.RTLD_DEEPBIND)  # not PETSc's
    library.bench_mumps_create.restype = ctypes.c_void_p
    library.bench_mumps_matrix.restype = ctypes.c_bool
    return library


@functools.cache
def _metis() -> Any:
    return ctypes.CDLL("libmetis.so.5", os.RTLD_DEEPBIND)


def _dissect(K: sp.csr_matrix, nodes: Optional[np.ndarray]) -> np.ndarray:
    """The place of each unknown in METIS's ordering, from 1."""
    graph = sp.csr_matrix((K.data != 0, K.indices, K.indptr), K.shape)
    if nodes is not None:
        member = sp.csr_matrix((np.ones(len(nodes), bool), nodes, np.arange(len(nodes) + 1)))
        graph = member.T.tocsr() @ graph @ member
    rows = np.repeat(np.arange(graph.shape[0], dtype=np.int32), np.diff(graph.indptr))
    graph = sp.csr_matrix((graph.data & (rows != graph.indices), graph.indices.copy(),
                           graph.indptr.copy()), graph.shape)
    graph.eliminate_zeros()
    order, places = np.empty((2, graph.shape[0]), np.int32)
    if _metis().METIS_NodeND(ctypes.byref(ctypes.c_int32(len(order))), address(graph.indptr),
                             address(graph.indices), None, None, address(order),
                             address(places)) != 1:
        raise ArithmeticError("METIS failed")
    if nodes is not None:
        places = np.argsort(np.argsort(places[nodes], kind="stable"))
    return (places + 1).astype(np.int32)


class Mumps:
    """The matrix and the vectors are on the first rank."""

    def __init__(self, name: str, nodes: Optional[np.ndarray] = None) -> None:
        self.words = name.split("-")[1:]
        self.nodes = nodes if "nodes" in self.words else None
        self.library, self.room = _library("scotch" in self.words), ALWAYS[14]
        self.handle = ctypes.c_void_p(self.library.bench_mumps_create("lu" not in self.words))
        self.borrowed: list[np.ndarray] = []
        for settings in ALWAYS, *(WORDS[word] for word in self.words):
            for index, value in settings.items():
                self._set(index, value)
        if "metis" in self.words or self.nodes is None:
            self._set(15, 0)

    def close(self) -> None:
        self.library.bench_mumps_free(self.handle)

    def _set(self, index: int, value: float) -> None:
        self.library.bench_mumps_set(self.handle, isinstance(value, float), index,
                                     ctypes.c_double(value))

    def _run(self, job: int, vector: Optional[np.ndarray] = None) -> None:
        code = self.library.bench_mumps_run(self.handle, job,
                                            None if vector is None else address(vector))
        if code in OUT_OF_ROOM and job == FACTOR and self.room < 10**4:
            self.room *= 2
            self._set(14, self.room)
            self._run(job)
        elif code < 0:
            raise ArithmeticError(f"MUMPS failed with INFOG(1) = {code}")

    def _take(self, K: sp.csr_matrix) -> None:
        if MPI.COMM_WORLD.rank == 0 and not self.library.bench_mumps_matrix(
                self.handle, K.shape[0], address(K.indptr), address(K.indices), address(K.data),
                "zeros" in self.words):
            raise MemoryError

    def load(self, K: sp.csr_matrix) -> None:
        self._take(K)
        if "metis" in self.words:
            if MPI.COMM_WORLD.rank == 0:
                self.borrowed = [_dissect(K, self.nodes)]
                self.library.bench_mumps_order(self.handle, address(self.borrowed[0]))
        elif self.nodes is not None:
            starts = np.r_[0, np.cumsum(np.bincount(self.nodes))]
            self.borrowed = [(array + 1).astype(np.int32)
                             for array in (starts, np.argsort(self.nodes, kind="stable"))]
            self.library.bench_mumps_blocks(self.handle, len(starts) - 1,
                                            *map(address, self.borrowed))
        self._run(ANALYSE)
        self._run(FACTOR)

    def update(self, K: sp.csr_matrix) -> None:
        self._take(K)
        self._run(FACTOR)

    def solve(self, f: np.ndarray, z: np.ndarray) -> int:
        z[:] = f
        self._run(SOLVE, z)
        return 0


class SpreadMumps(Mumps):
    """Each rank holds the rows of the vectors that suit MUMPS, so a solve moves none of them."""

    def load(self, K: sp.csr_matrix) -> None:
        super().load(K)
        share = self.library.bench_mumps_share(self.handle)
        self.rows, self.vectors = np.zeros((2, share), np.int32), np.zeros((2, share))
        self.library.bench_mumps_spread(self.handle, address(self.rows), address(self.vectors))
        self._set(20, 11)
        self._set(21, 1)
        self._run(DISTRIBUTE)

    def scatter(self, f: np.ndarray) -> None:
        MPI.COMM_WORLD.Bcast(f)
        self.vectors[0] = f[self.rows[0] - 1]

    def solve(self, f: np.ndarray, z: np.ndarray) -> int:
        """Between `scatter` and `gather`."""
        self._run(SOLVE)
        return 0

    def gather(self, z: np.ndarray) -> None:
        z[:] = 0
        z[self.rows[1] - 1] = self.vectors[1]
        MPI.COMM_WORLD.Allreduce(MPI.IN_PLACE, z)
