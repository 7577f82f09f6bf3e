"""Inside CVXOPT's interior-point method, tricg finishes every program that MUMPS does.

    test_cvxopt.py [COUNT [FIRST]]      searches COUNT seeds from FIRST
"""
import importlib.util
import os
import sys
import unittest
import warnings
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

import tricg
from mpi import ENVIRONMENT

if not all(map(importlib.util.find_spec, ["cvxopt", "petsc4py"])):
    sys.exit(77)  # meson's "skipped"
os.environ.update(ENVIRONMENT)
cvxopt = importlib.import_module("cvxopt")
PETSc = importlib.import_module("petsc4py.PETSc")

SEEDS = range(40)

# A smaller gap than CVXOPT's default, since the last steps are the hard ones.
OPTIONS = {"abstol": 1e-9, "reltol": 1e-10, "show_progress": False}
OBJECTIVE_TOLERANCE = 1e-5  # feasibility is only to 1e-7


@dataclass
class Program:
    """Minimise x'P x / 2 + q'x, where G x <= h and A x = b."""

    name: str
    P: sp.spmatrix
    q: np.ndarray
    G: sp.spmatrix
    h: np.ndarray
    A: sp.spmatrix
    b: np.ndarray
    optimum: float


def sparse_integers(random, rows, cols):
    """About three in a row. Integers cancel exactly, as in the programs that people write."""
    values = random.choice([-2, -1, -1, 1, 1, 3], (rows, cols))
    return values * (random.random((rows, cols)) < 3 / cols)


def draw_program(seed):
    """Built round an optimal x, y and z, with x >= 0 among the inequalities."""
    random = np.random.default_rng(seed)
    n = random.integers(15, 120)
    m = random.integers(n // 5, n // 2)
    quadratic = seed % 2 == 1
    primal_degenerate, dual_degenerate, held, badly_scaled = random.random(4) < 0.6
    spread = random.integers(1, 21 if quadratic else 8)  # CVXOPT takes larger LPs for unbounded

    def magnitudes(size):
        return random.integers(1, 10, size) * 2.0 ** random.integers(0, spread, size)

    # The first m columns are triangular, so the equalities are independent.
    A = sparse_integers(random, m, n)
    A[:, :m] = np.tril(A[:, :m], -1) + np.eye(m)
    positive = np.arange(n) < m
    positive &= ~(primal_degenerate & (random.random(n) < 0.3))
    positive |= dual_degenerate & (random.random(n) < 0.2)
    for row in random.choice(m, held * (1 + m // 8), replace=False):
        A[row], positive[row] = np.arange(n) == row, False
    x = positive * magnitudes(n)

    # The last inequality keeps the set of optimal points bounded.
    G = np.r_[-np.eye(n), sparse_integers(random, n // 4, n), np.ones((1, n))]
    active = np.r_[~positive, primal_degenerate & (random.random(n // 4) < 0.4), False]
    h = G @ x + ~active * np.r_[x, magnitudes(n // 4 + 1)]
    z = active * magnitudes(len(h)) * ~(dual_degenerate & (random.random(len(h)) < 0.2))
    root = sparse_integers(random, quadratic * n // 3, n)
    P = root.T @ root
    q = -(P @ x + A.T @ random.integers(-3, 4, m) + G.T @ z)

    # Powers of two keep the program exactly feasible.
    columns, equalities, inequalities = (
        sp.diags(2.0 ** (badly_scaled * random.integers(-8, 9, size))) for size in (n, m, len(h)))
    traits = {"primal degenerate": primal_degenerate, "dual degenerate": dual_degenerate,
              "held at bounds": held, "badly scaled": badly_scaled}
    name = ", ".join([f"seed {seed}", f"{'QP' if quadratic else 'LP'} of {n} variables",
                      f"values up to 2^{spread + 2}", *filter(traits.get, traits)])
    return Program(name, columns @ sp.csr_matrix(P) @ columns, columns @ q,
                   inequalities @ sp.csr_matrix(G) @ columns, inequalities @ h,
                   equalities @ sp.csr_matrix(A) @ columns, equalities @ (A @ x),
                   x @ P @ x / 2 + q @ x)


def to_cvxopt(X):
    if not sp.issparse(X):
        return cvxopt.matrix(X)
    X = X.tocoo()
    return cvxopt.spmatrix(X.data.tolist(), X.row.tolist(), X.col.tolist(), X.shape)


def optimise(program, factor):
    """The status and the objective. factor(K) returns a function that solves with K."""
    P, G, A = program.P, program.G, program.A
    ends = np.cumsum([P.shape[0], A.shape[0]])

    def kktsolver(scaling):
        d = np.ravel(scaling["d"])
        solve = factor(sp.bmat([[P, A.T, G.T], [A, None, None], [G, None, sp.diags(-d * d)]],
                               "csr"))

        def solve_in_place(x, y, z):
            ux, uy, uz = np.split(solve(np.concatenate([x, y, z], axis=None)), ends)
            x[:], y[:], z[:] = map(cvxopt.matrix, (ux, uy, d * uz))
        return solve_in_place

    data = [to_cvxopt(X) for X in (P, program.q, G, program.h, A, program.b)]
    driver, data = (cvxopt.solvers.qp, data) if P.nnz else (cvxopt.solvers.lp, data[1:])
    try:
        outcome = driver(*data, kktsolver=kktsolver, options=OPTIONS)
    except (ArithmeticError, ValueError, tricg.Error) as error:
        return repr(error), None
    return outcome["status"], outcome["primal objective"]


def mumps_factor(K):
    """L D L' with pivoting, and room for the pivots that it delays."""
    matrix = PETSc.Mat().createAIJ(K.shape, csr=(K.indptr, K.indices, K.data), comm=PETSc.COMM_SELF)
    matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
    inverse = PETSc.PC().create(PETSc.COMM_SELF)
    inverse.setOperators(matrix)
    inverse.setType("cholesky")
    inverse.setFactorSolverType("mumps")
    inverse.setFactorSetUpSolverType()
    inverse.getFactorMatrix().setMumpsIcntl(14, 1000)
    inverse.setUp()

    def solve(f):
        z, rhs = matrix.createVecs()
        rhs.setArray(f)
        inverse.apply(rhs, z)
        if not np.isfinite(z.array).all():
            raise ArithmeticError("MUMPS finds K singular")
        return z.array.copy()
    return solve


class TricgFactor:
    """One system, updated at each step. An unconverged solve gives its best iterate."""

    def __init__(self, daemon):
        self.daemon, self.system = daemon, None

    def __call__(self, K):
        if self.system:
            self.system.update(K=K)
        else:
            self.system = self.daemon.load(K=K)
        return lambda f: self.system.solve(f=f).z


def is_optimal(program, status, objective):
    return status == "optimal" and (abs(objective - program.optimum)
                                    <= OBJECTIVE_TOLERANCE * max(1, abs(program.optimum)))


class InteriorPoint(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.finished = [program for program in map(draw_program, SEEDS)
                        if is_optimal(program, *optimise(program, mumps_factor))]
        print(f"MUMPS finishes {len(cls.finished)} of {len(SEEDS)}", flush=True)

    def check_finishes(self, **options):
        lost = []
        with tricg.connect(private=True, workers=1, **options) as daemon, warnings.catch_warnings():
            for category in tricg.ConvergenceWarning, tricg.SingularWarning:
                warnings.simplefilter("ignore", category)
            for program in self.finished:
                status, objective = optimise(program, TricgFactor(daemon))
                if not is_optimal(program, status, objective):
                    lost.append(f"{program.name}: {status}, {objective} for {program.optimum}")
        self.assertEqual(len(lost), 0, "\n" + "\n".join(lost))

    def test_mumps_finishes_most(self):
        self.assertGreater(len(self.finished), len(SEEDS) / 2)

    def test_with_no_method(self):
        self.check_finishes()

    def test_by_auto(self):
        self.check_finishes(method="auto")


if __name__ == "__main__":
    if not PETSc.Sys.hasExternalPackage("mumps"):
        sys.exit(77)
    numbers = [int(word) for word in sys.argv[1:] if word.isdigit()]
    count, first = numbers + [len(SEEDS), 0][len(numbers):]
    SEEDS = range(first, first + count)
    unittest.main(argv=[word for word in sys.argv if not word.isdigit()])
