"""PETSc's solvers for the same job, and the residual by which everyone is judged."""
import timeit
from functools import partial
from typing import Any, Callable, Optional

import numpy as np
import scipy.sparse as sp
from petsc4py import PETSc

from mumps import Mumps
from workloads import Workload

Weight = Optional[sp.csr_matrix]

BOOMERAMG = {"coarsen_type": "HMIS", "interp_type": "ext+i", "P_max": 4, "strong_threshold": 0.25,
             "relax_type_down": "SOR/Jacobi", "relax_type_up": "backward-SOR/Jacobi", "no_CF": 1}
# What stands in for inv(M) under FGMRES, by the first word of a name.
CYCLES: dict[str, dict[str, Any]] = {
    "amg": {"pc_type": "hypre",
            **{f"pc_hypre_boomeramg_{name}": value for name, value in BOOMERAMG.items()}},
    "gamg": {"pc_type": "gamg", "pc_gamg_threshold": 0.01, "mg_levels_ksp_type": "richardson",
             "mg_levels_ksp_max_it": 1, "mg_levels_pc_type": "sor"},
    "icc": {"pc_type": "icc"},  # for short time steps, where M is nearly a mass matrix
}
TUNINGS: dict[str, dict[str, Any]] = {
    "aggressive": {"pc_hypre_boomeramg_agg_nl": 1},
    "strong": {"pc_hypre_boomeramg_strong_threshold": 0.5},
}
GUESSES: dict[str, dict[str, Any]] = {
    "guess": {"ksp_guess_type": "fischer", "ksp_guess_fischer_model": "1,20"},
    "pod": {"ksp_guess_type": "pod", "ksp_guess_pod_size": 10, "ksp_guess_pod_tol": 1e-20},
}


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


def _inverse(W: Weight, n: int) -> Any:
    """A PC that applies inv(W)."""
    pc = PETSc.PC().create(PETSc.COMM_SELF)
    pc.setOperators(_mat(_or_identity(W, n), symmetric=True))
    pc.setType("none" if W is None else "cholesky")
    if W is not None:
        pc.setFactorSolverType("cholmod")
    pc.setUp()
    return pc


def tune_cholmod(M: Weight) -> None:
    """CHOLMOD solves faster with a supernodal factor in 3D and a simplicial one in 2D: try both."""
    if M is None:
        return

    def choose(simplicial: bool) -> None:
        for name, value in (("asis", not simplicial), ("super", not simplicial),
                            ("resymbol", simplicial), ("ll", True)):
            for prefix in "", "fieldsplit_0_", "fieldsplit_1_":
                PETSc.Options()[f"{prefix}mat_cholmod_final_{name}"] = int(value)

    def seconds(simplicial: bool) -> float:
        choose(simplicial)
        pc, x, y = _inverse(M, M.shape[0]), _vec(np.ones(M.shape[0])), _vec(np.ones(M.shape[0]))
        return min(timeit.repeat(lambda: pc.apply(x, y), number=2, repeat=3))

    choose(min(False, True, key=seconds))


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

    def __init__(self, work: Workload) -> None:
        A, M, N = work.A, work.M, work.N
        self.work, (self.m, n) = work, A.shape
        self.N = _or_identity(N, n)
        if M is not None and self.N.nnz == 0:
            N = sp.diags(A.power(2).T @ (1 / M.diagonal()))
        self.over_M, self.over_N = _inverse(M, self.m), _inverse(N, n)

    def norm(self, r: np.ndarray) -> float:
        solved = np.empty_like(r)
        self.over_M.apply(_vec(r[:self.m]), _vec(solved[:self.m]))
        self.over_N.apply(_vec(r[self.m:]), _vec(solved[self.m:]))
        return float(np.sqrt(r @ solved))

    def residual(self, f: np.ndarray, z: np.ndarray) -> np.ndarray:
        A, M, x, y = self.work.A, self.work.M, z[:self.m], z[self.m:]
        return np.asarray(f - np.r_[(x if M is None else M @ x) + A @ y, A.T @ x - self.N @ y])


class Peer:
    def rehearse(self, f: np.ndarray, judge: Judge, tolerance: float) -> None:
        """Untimed."""

    def solve(self, f: np.ndarray, z: np.ndarray, f_norm: float, tolerance: float,
              first: bool) -> int:
        """Returns the iterations. All but the `first` solve of a step are corrections."""
        raise NotImplementedError


def _uncoupled(M: sp.csr_matrix, components: np.ndarray) -> sp.csr_matrix:
    X = M.tocoo()
    kept = components[X.row] == components[X.col]
    return M if kept.all() else sp.csr_matrix((X.data[kept], (X.row[kept], X.col[kept])), X.shape)


def split_matrices(work: Workload, name: str) -> tuple[Any, Any]:
    """The operator and the preconditioning matrix, which a simulation would assemble as such."""
    def signed(M: Weight) -> Any:
        m, n = work.A.shape
        return _mat(sp.bmat([[_or_identity(M, m), work.A], [-work.A.T, _or_identity(work.N, n)]]))

    K, words = signed(work.M), name.split("-")
    if words[0] == "split" or "coupled" in words or work.components is None:
        return K, K
    M = _uncoupled(work.M, work.components)
    return K, K if M is work.M else signed(M)


class FieldSplit(Peer):
    """PCFIELDSPLIT on [M A; -A' N], whose Schur complement is positive, by options alone."""

    def __init__(self, work: Workload, name: str, matrices: tuple[Any, Any]) -> None:
        (m, n), options = work.A.shape, PETSc.Options()
        first, second, *self.words = name.split("-")
        self.sign = np.repeat([1.0, -1.0], [m, n])
        settings = {"pc_type": "fieldsplit", "pc_fieldsplit_type": "schur",
                    "pc_fieldsplit_schur_precondition": "user" if second == "mass" else "selfp",
                    "fieldsplit_0_ksp_type": "preonly",
                    "fieldsplit_1_pc_type": "jacobi" if second == "jacobi" else "cholesky",
                    **(self._cycled(first) if first in CYCLES else self._factored(work))}
        if second != "jacobi":
            settings["fieldsplit_1_pc_factor_mat_solver_type"] = "cholmod"
        for option, value in settings.items():
            options[option] = value
        self.ksp = PETSc.KSP().create(PETSc.COMM_SELF)
        self.ksp.setOperators(*matrices)
        self.ksp.setFromOptions()
        pc = self.ksp.getPC()
        pc.setFieldSplitIS(*((name, PETSc.IS().createStride(size, first, 1, PETSc.COMM_SELF))
                             for name, size, first in (("0", m, 0), ("1", n, m))))
        if second == "mass":
            pc.setFieldSplitSchurPreType(PETSc.PC.SchurPreType.USER, _mat(work.Q, True))
        self.ksp.setUp()
        inner = pc.getFieldSplitSubKSP()
        for ksp in inner:
            ksp.getOperators()[1].setOption(PETSc.Mat.Option.SYMMETRIC, True)
            ksp.setUp()
        self.counted = self.ksp if first in CYCLES else inner[1]
        self.scale = 1.0

    @staticmethod
    def _factored(work: Workload) -> dict[str, Any]:
        first = {"fieldsplit_0_pc_type": "jacobi"} if work.M is None else {
            "fieldsplit_0_pc_type": "cholesky", "fieldsplit_0_pc_factor_mat_solver_type": "cholmod"}
        return {"ksp_type": "preonly", "fieldsplit_1_ksp_type": "cg",
                "fieldsplit_1_ksp_norm_type": "natural", **first}

    def _cycled(self, cycle: str) -> dict[str, Any]:
        first = dict(CYCLES[cycle])
        for word in self.words:
            first.update(TUNINGS.get(word, {}))
        return {"ksp_type": "fgmres", "ksp_gmres_restart": 30 if "short" in self.words else 100,
                "pc_fieldsplit_schur_fact_type": "full" if "full" in self.words else "upper",
                "fieldsplit_1_ksp_type": "preonly",
                **{f"fieldsplit_0_{name}": value for name, value in first.items()}}

    def start_guessing(self) -> None:
        for word in GUESSES.keys() & self.words:
            for name, value in GUESSES[word].items():
                PETSc.Options(self.counted.getOptionsPrefix())[name] = value
            self.counted.setFromOptions()

    def rehearse(self, f: np.ndarray, judge: Judge, tolerance: float) -> None:
        """Finds how its own norm relates to the judge's, as a user would by trying."""
        z, norm = np.zeros_like(f), judge.norm(f)
        self.counted.setConvergenceHistory(reset=True)
        self.solve(f, z, norm, tolerance, True)
        own = self.counted.getConvergenceHistory()
        self.scale = 0.7 * own[-1] / own[0] * norm / judge.norm(judge.residual(f, z))
        self.start_guessing()

    def solve(self, f: np.ndarray, z: np.ndarray, f_norm: float, tolerance: float,
              first: bool) -> int:
        self.scale *= 1 if first else 0.7  # after a miss
        rtol = (self.scale if first else 0.5) * tolerance / f_norm
        self.counted.setTolerances(min(rtol, 0.5), 0, 1e300, 200000)
        self.ksp.solve(_vec(self.sign * f), _vec(z))
        return int(self.counted.getIterationNumber())


class Schur(Peer):
    """CG on the Schur complement of the shorter side, preconditioned by that side's weight."""

    def __init__(self, work: Workload) -> None:
        A, M, N = work.A, work.M, work.N
        self.m, self.turned = A.shape[0], A.shape[0] < A.shape[1]
        B, long, short = (A.T, N, M) if self.turned else (A, M, N)
        self.B, self.Bt = _mat(B), _mat(B.T)
        self.weight = None if short is None else _mat(short, True)
        self.inverse = None if long is None else _inverse(long, B.shape[0])
        self.scratch = [self.B.createVecLeft(), self.B.createVecLeft()]
        S = PETSc.Mat().createPython((B.shape[1],) * 2, self, comm=PETSc.COMM_SELF)
        S.setUp()
        pc = _inverse(short, B.shape[1])
        self.ksp = _krylov("cg", S, pc)
        self.ksp.setNormType(PETSc.KSP.NormType.NATURAL)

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

    def solve(self, f: np.ndarray, z: np.ndarray, f_norm: float, tolerance: float,
              first: bool) -> int:
        b, c, x, y = f[:self.m], f[self.m:], z[:self.m], z[self.m:]
        if self.turned:  # [N A'; A -M] [y; -x] = [-c; b]
            b, c, x, y = -c, b, y, x
        g = _vec(-c)
        self.Bt.multAdd(self._unweigh(_vec(b)), g, g)
        self.ksp.setTolerances(atol=tolerance)
        self.ksp.solve(g, _vec(y))
        self.B.mult(_vec(y), self.scratch[0])
        self.scratch[0].aypx(-1, _vec(b))
        x[:] = self._unweigh(self.scratch[0]).array_r
        if self.turned:
            y *= -1
        return int(self.ksp.getIterationNumber())


class Direct(Peer):
    def __init__(self, K: sp.csr_matrix, name: str, nodes: Optional[np.ndarray]) -> None:
        self.mumps = Mumps(name, nodes)
        self.mumps.load(K)

    def solve(self, f: np.ndarray, z: np.ndarray, *_: object) -> int:
        return self.mumps.solve(f, z)


def speeds_up(name: str) -> bool:
    return bool(GUESSES.keys() & name.split("-"))


def create_peer(name: str, work: Workload) -> Callable[[], Peer]:
    """Assembles its matrices and tunes it, and returns what sets it up."""
    kind = name.split("-")[0]
    if kind == "mumps":
        return partial(Direct, assemble(work.A, work.M, work.N), name, work.nodes)
    if kind == "schur":
        return partial(Schur, work)
    if kind == "split":
        tune_cholmod(work.M)
    return partial(FieldSplit, work, name, split_matrices(work, name))
