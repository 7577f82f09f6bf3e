"""PETSc's solvers for the same job, and the residual by which everyone is judged."""
import timeit
from typing import Any, Optional

import numpy as np
import scipy.sparse as sp
from petsc4py import PETSc

Weight = Optional[sp.csr_matrix]


def _mat(X: sp.spmatrix, symmetric: bool = False) -> Any:
    X = sp.csr_matrix(X)
    matrix = PETSc.Mat().createAIJ(X.shape, csr=(X.indptr, X.indices, X.data), comm=PETSc.COMM_SELF)
    matrix.setOption(PETSc.Mat.Option.SYMMETRIC, symmetric)
    return matrix


def _vec(array: np.ndarray) -> Any:
    return PETSc.Vec().createWithArray(array, comm=PETSc.COMM_SELF)


def _or_identity(W: Weight, n: int) -> sp.spmatrix:
    return sp.identity(n, format="csr") if W is None else W


def assemble(A: sp.csr_matrix, M: Weight, N: Weight) -> sp.csr_matrix:
    m, n = A.shape
    return sp.bmat([[_or_identity(M, m), A], [A.T, -_or_identity(N, n)]], format="csr")


def _inverse(W: Weight, n: int, package: str = "cholmod") -> Any:
    """A PC that applies inv(W)."""
    pc = PETSc.PC().create(PETSc.COMM_SELF)
    pc.setOperators(_mat(_or_identity(W, n), symmetric=True))
    pc.setType("none" if W is None else "cholesky")
    if W is not None:
        pc.setFactorSolverType(package)
    pc.setUp()
    return pc


def tune_cholmod(M: Weight) -> None:
    """CHOLMOD solves faster with a supernodal factor in 3D and a simplicial one in 2D: try both."""
    if M is None:
        return

    def choose(simplicial: bool) -> None:
        for name, value in (("asis", not simplicial), ("super", not simplicial),
                            ("resymbol", simplicial), ("ll", True)):
            PETSc.Options()[f"mat_cholmod_final_{name}"] = int(value)

    def seconds(simplicial: bool) -> float:
        choose(simplicial)
        pc, x, y = _inverse(M, M.shape[0]), _vec(np.ones(M.shape[0])), _vec(np.ones(M.shape[0]))
        return min(timeit.repeat(lambda: pc.apply(x, y), number=2, repeat=3))

    choose(min(False, True, key=seconds))


def _inverse_of_h(A: sp.csr_matrix, M: Weight, N: Weight) -> Any:
    m, n = A.shape
    if M is None and N is None:
        return _inverse(None, m + n)
    return _inverse(sp.block_diag([_or_identity(M, m), _or_identity(N, n)], format="csr"), m + n)


def _krylov(kind: str, operator: Any, pc: Any) -> Any:
    pc.setOperators(operator, pc.getOperators()[1])
    pc.setReusePreconditioner(True)
    ksp = PETSc.KSP().create(PETSc.COMM_SELF)
    ksp.setPC(pc)
    ksp.setType(kind)
    ksp.setTolerances(rtol=0, atol=0, divtol=1e300, max_it=200000)
    return ksp


class Judge:
    """Residuals in the norm of inv(H), from SciPy's products and CHOLMOD's own solves."""

    def __init__(self, A: sp.csr_matrix, M: Weight, N: Weight) -> None:
        self.K = assemble(A, M, N)
        self.pc = _inverse_of_h(A, M, N)

    def norm(self, r: np.ndarray) -> float:
        solved = np.empty_like(r)
        self.pc.apply(_vec(r), _vec(solved))
        return float(np.sqrt(r @ solved))

    def residual(self, f: np.ndarray, z: np.ndarray) -> np.ndarray:
        return np.asarray(f - self.K @ z)


class Minres:
    """MINRES on K, preconditioned by CHOLMOD's factor of H, which minimises the judge's norm."""

    def __init__(self, A: sp.csr_matrix, M: Weight, N: Weight) -> None:
        self.ksp = _krylov("minres", _mat(assemble(A, M, N), True), _inverse_of_h(A, M, N))

    def solve(self, f: np.ndarray, z: np.ndarray, f_norm: float, tolerance: float, _: bool) -> int:
        self.ksp.setTolerances(rtol=tolerance / f_norm)
        self.ksp.solve(_vec(f), _vec(z))
        return int(self.ksp.getIterationNumber())


class Schur:
    """CG on the Schur complement of the shorter side, preconditioned by that side's weight."""

    remembers = False

    def __init__(self, A: sp.csr_matrix, M: Weight, N: Weight) -> None:
        self.m, self.turned = A.shape[0], A.shape[0] < A.shape[1]
        B, long, short = (A.T, N, M) if self.turned else (A, M, N)
        self.B, self.Bt = _mat(B), _mat(B.T)
        self.weight = None if short is None else _mat(short, True)
        self.inverse = None if long is None else _inverse(long, B.shape[0])
        self.scratch = [self.B.createVecLeft(), self.B.createVecLeft()]
        S = PETSc.Mat().createPython((B.shape[1],) * 2, self, comm=PETSc.COMM_SELF)
        S.setUp()
        pc = _inverse(short, B.shape[1])

        # Corrections get a solver of their own, to keep them out of the guess's memory.
        self.ksp, self.corrector = _krylov("cg", S, pc), _krylov("cg", S, pc)
        for ksp in self.ksp, self.corrector:
            ksp.setNormType(PETSc.KSP.NormType.NATURAL)
        if self.remembers:
            self.ksp.setUseFischerGuess(1, 20)

    def _unweigh(self, vector: Any) -> Any:
        if self.inverse is None:
            return vector
        self.inverse.apply(vector, self.scratch[1])
        return self.scratch[1]

    def mult(self, _: Any, y: Any, out: Any) -> None:
        """out = (weight + B' inv(long weight) B) y, which PETSc calls."""
        self.B.mult(y, self.scratch[0])
        if self.weight is not None:
            self.weight.mult(y, out)
        self.Bt.multAdd(self._unweigh(self.scratch[0]), y if self.weight is None else out, out)

    def solve(self, f: np.ndarray, z: np.ndarray, _: float, tolerance: float, first: bool) -> int:
        b, c, x, y = f[:self.m], f[self.m:], z[:self.m], z[self.m:]
        if self.turned:  # [N A'; A -M] [y; -x] = [-c; b]
            b, c, x, y = -c, b, y, x
        g = _vec(-c)
        self.Bt.multAdd(self._unweigh(_vec(b)), g, g)
        ksp = self.ksp if first else self.corrector
        ksp.setTolerances(atol=tolerance)
        ksp.solve(g, _vec(y))
        self.B.mult(_vec(y), self.scratch[0])
        self.scratch[0].aypx(-1, _vec(b))
        x[:] = self._unweigh(self.scratch[0]).array_r
        if self.turned:
            y *= -1
        return int(ksp.getIterationNumber())


class SchurWithGuess(Schur):
    """The same, started by KSPGuess from the last 20 solutions."""

    remembers = True


class Mumps:
    """MUMPS's LDL' of K."""

    def __init__(self, A: sp.csr_matrix, M: Weight, N: Weight) -> None:
        K = assemble(A, M, N)
        has_dense_rows = np.diff(K.indptr).max() > 10 * np.sqrt(K.shape[0])
        PETSc.Options()["mat_mumps_icntl_7"] = 6 if has_dense_rows else 7  # QAMD, or its own choice
        self.pc = _inverse(K, K.shape[0], "mumps")

    def solve(self, f: np.ndarray, z: np.ndarray, *_: object) -> int:
        self.pc.apply(_vec(f), _vec(z))
        return 0


PEERS = {"minres": Minres, "schur": Schur, "schur-guess": SchurWithGuess, "mumps": Mumps}
