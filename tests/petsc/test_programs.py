"""What programs do with a KSP besides solving. Every case runs in one job of two ranks."""
import sys
import unittest

import numpy as np
import petsc4py
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from launch import PLUGIN, run_on_ranks

if "--rank" not in sys.argv:
    sys.exit(run_on_ranks(2, [sys.executable, __file__, "--rank"]).returncode)
petsc4py.init(["programs", *PLUGIN[:2]])
from petsc4py import PETSc  # noqa: E402

Reason, Norm = PETSc.KSP.ConvergedReason, PETSc.KSP.NormType
m, n = 120, 60
RANDOM = np.random.default_rng(1)

# The rows' scales set the 2-norm far apart from the natural one.
SCALES = sp.diags(10 ** RANDOM.uniform(1, 4, m + n))
M = sp.diags([-1, 2.5, -1], [-1, 0, 1], (m, m))
A = sp.random(m, n, 0.1, random_state=1) + sp.eye(m, n)
K = (SCALES @ sp.bmat([[M, A], [A.T, -sp.eye(n)]]) @ SCALES).tocsr()
H = (SCALES @ sp.block_diag([M, sp.eye(n)]) @ SCALES).tocsc()
F = RANDOM.normal(size=m + n)


def natural(r):
    return np.sqrt(r @ spsolve(H, r))


def fill(matrix, X):
    rows = sp.csr_matrix(X)[slice(*matrix.getOwnershipRange())]
    matrix.setValuesCSR(rows.indptr, rows.indices, rows.data)
    matrix.assemble()
    return matrix


def distributed(X):
    return fill(PETSc.Mat().createAIJ(X.shape, nnz=X.shape[1]), X)


def nested(X):
    sides = slice(m), slice(m, None)
    return PETSc.Mat().createNest([[distributed(X[i, j]) for j in sides] for i in sides])


def gathered(x):
    scatter, whole = PETSc.Scatter.toAll(x)
    scatter.scatter(x, whole)
    return whole.array.copy()


def create(X=K, **options):
    ksp = PETSc.KSP().create()
    ksp.setOperators(X if isinstance(X, PETSc.Mat) else distributed(X))
    options = {"ksp_type": "tricgdr", "ksp_rtol": 1e-8, **options}
    for name, value in options.items():
        PETSc.Options()[name] = value
    ksp.setFromOptions()
    for name in options:
        del PETSc.Options()[name]
    return ksp


def solve(ksp, f=F, guess=None, transposed=False):
    z, rhs = ksp.getOperators()[0].createVecs()
    own = slice(*z.getOwnershipRange())
    rhs.array = f[own]
    z.array = 0 if guess is None else guess[own]
    ksp.setInitialGuessNonzero(guess is not None)
    (ksp.solveTranspose if transposed else ksp.solve)(rhs, z)
    return gathered(z)


class Case(unittest.TestCase):
    def check(self, ksp, z, X=K):
        exact = spsolve(sp.csc_matrix(X), F)
        self.assertGreater(ksp.reason, 0)
        self.assertLess(np.linalg.norm(SCALES @ (z - exact)), 1e-6 * np.linalg.norm(SCALES @ exact))


class OwnTests(Case):
    def test_a_verdict_on_an_estimate_is_asked_again(self):
        for hasty in Reason.CONVERGED_RTOL, Reason.DIVERGED_DTOL:
            verdicts = {3: hasty}
            ksp = create()
            ksp.setConvergenceTest(lambda _, its, r: verdicts.pop(its, r < 1e-12 * natural(F)))
            z = solve(ksp)
            self.check(ksp, z)
            self.assertLess(natural(F - K @ z), 1.01e-12 * natural(F))

    def test_giving_up_is_heeded(self):
        ksp = create()
        ksp.setConvergenceTest(lambda _, its, r: Reason.DIVERGED_DTOL if its >= 5 else 0)
        z = solve(ksp)
        self.assertEqual((ksp.reason, ksp.its), (Reason.DIVERGED_DTOL, 5))
        self.assertAlmostEqual(ksp.norm / natural(F - K @ z), 1)

    def test_verdicts_taken_back_until_the_iterations_run_out(self):
        for limit in range(2, 8):
            verdicts = dict.fromkeys(range(1, limit), True)
            ksp = create(ksp_max_it=limit, ksp_tricgdr_deflate=0, ksp_rtol=0.9)
            ksp.setConvergenceTest(lambda _, its, r: verdicts.pop(its, False))
            solve(ksp)
            self.assertEqual((ksp.reason, ksp.its), (Reason.DIVERGED_MAX_IT, limit))


class Norms(Case):
    def test_the_unpreconditioned_norm_is_met_and_reported(self):
        for options in {"ksp_norm_type": "unpreconditioned"}, {"ksp_pc_side": "right"}:
            for f in F, F / SCALES.diagonal() ** 2:
                ksp = create(**options)
                ksp.setConvergenceHistory()
                z = solve(ksp, f)
                residual = np.linalg.norm(f - K @ z)
                self.assertEqual(ksp.reason, Reason.CONVERGED_RTOL)
                self.assertLess(residual, 1e-8 * np.linalg.norm(f))
                rounding = 1e-15 * np.linalg.norm(abs(K) @ abs(z))
                self.assertAlmostEqual(ksp.norm, residual, delta=rounding)
                self.assertAlmostEqual(ksp.getConvergenceHistory()[0] / np.linalg.norm(f), 1)

    def test_it_holds_for_atol_and_for_an_own_test(self):
        absolute = create(ksp_norm_type="unpreconditioned", ksp_rtol=0, ksp_atol=1e-6)
        own = create(ksp_norm_type="unpreconditioned")
        own.setConvergenceTest(lambda _, its, r: r < 1e-6)
        for ksp in absolute, own:
            self.assertLess(np.linalg.norm(F - K @ solve(ksp)), 1e-6)
            self.assertGreater(ksp.reason, 0)
        ksp = create(ksp_norm_type="unpreconditioned", ksp_rtol=1e-30)
        solve(ksp)
        self.assertEqual(ksp.reason, Reason.DIVERGED_BREAKDOWN)

    def test_other_norms_and_sides_are_the_natural_one(self):
        for options in ({"ksp_norm_type": "preconditioned"}, {"ksp_norm_type": "none"},
                        {"ksp_pc_side": "symmetric"}):
            ksp = create(**options)
            z = solve(ksp)
            self.check(ksp, z)
            self.assertAlmostEqual(ksp.norm / natural(F - K @ z), 1, places=4)

    def test_the_limit_may_count_as_convergence(self):
        for options in {"ksp_converged_maxits": True}, {"ksp_convergence_test": "skip"}:
            ksp = create(ksp_max_it=4, **options)
            solve(ksp)
            self.assertEqual((ksp.reason, ksp.its), (Reason.CONVERGED_ITS, 4))

    def test_a_tolerance_relative_to_the_first_residual(self):
        guess = solve(create(ksp_rtol=1e-5))
        for which in "initial", "min_initial":
            ksp = create(ksp_rtol=1e-4, **{f"ksp_converged_use_{which}_residual_norm": True})
            z = solve(ksp, guess=guess)
            self.assertLess(natural(F - K @ z), 1e-4 * natural(F - K @ guess))


class Preconditioners(Case):
    def test_sub_solvers_can_be_asked_for(self):
        for kind, ask, count in (("fieldsplit", "getFieldSplitSubKSP", 2),
                                 ("asm", "getASMSubKSP", 1)):
            ksp = create(pc_type=kind, pc_fieldsplit_type="schur")
            own = np.arange(*ksp.getOperators()[0].getOwnershipRange(), dtype=PETSc.IntType)
            if kind == "fieldsplit":
                ksp.pc.setFieldSplitIS(("u", PETSc.IS().createGeneral(own[own < m])),
                                       ("p", PETSc.IS().createGeneral(own[own >= m])))
            ksp.setUp()
            for inner in getattr(ksp.pc, ask)():
                inner.pc.setType("mat" if kind == "asm" else "eisenstat")
            self.check(ksp, solve(ksp))
            self.assertEqual([inner.its for inner in getattr(ksp.pc, ask)()], [0] * count)

    def test_one_that_cannot_be_made_does_no_harm(self):
        hollow = (SCALES @ sp.bmat([[M, A], [A.T, None]]) @ SCALES).tocsr()
        for kind in "fieldsplit", "bjacobi", "ilu", "eisenstat", "mg", "gamg", "ksp", "redundant":
            with self.subTest(kind):
                ksp = create(hollow, pc_type=kind, ksp_error_if_not_converged=True)
                self.check(ksp, solve(ksp), hollow)

    def test_it_works_again_under_another_type(self):
        ksp = create(pc_type="redundant")
        for scale, kind in enumerate(["tricgdr", "preonly", "tricgdr", "preonly"]):
            X = (1 + (scale > 1)) * K
            if scale == 2:
                fill(ksp.getOperators()[0], X)
            ksp.setType(kind)
            self.check(ksp, solve(ksp), X)


class Operators(Case):
    def test_the_transpose(self):
        signs = sp.diags(np.where(np.arange(m + n) < m, 1.0, -1.0))
        free = np.arange(m + n) % 17 > 0
        prescribed = sp.diags(1.0 * free) @ signs @ K + sp.diags(~free * K.diagonal())
        for X in K, signs @ K, prescribed:
            ksp = create(X)
            z = solve(ksp, transposed=True)
            self.check(ksp, z, X.T)
            self.check(ksp, solve(ksp), X)
            self.check(ksp, solve(ksp, guess=z, transposed=True), X.T)
            self.assertEqual(ksp.its, 0)
        nest = nested(signs @ K)
        ksp = create(nest)
        z, f = nest.createVecs()
        f.set(1)
        ksp.solveTranspose(f, z)
        nest.multTranspose(z, f)
        np.testing.assert_allclose(f.array, 1, atol=1e-4)

    def test_the_same_entries_assembled_again_keep_what_was_learnt(self):
        ksp = create()
        solve(ksp)
        first = ksp.its
        for matrix in fill(ksp.getOperators()[0], K), distributed(K):
            ksp.setOperators(matrix)
            self.check(ksp, solve(ksp))
            self.assertLess(ksp.its, first / 4)
        for row in 0, m + n - 1:
            changed = K.tolil()
            changed[row, row] *= 2
            fill(matrix, changed)
            self.check(ksp, solve(ksp), changed)

    def test_a_block_of_a_nest_assembled_again(self):
        ksp = create(nested(K))
        iterations = []
        for scale in 1, 1, 2:
            fill(ksp.getOperators()[0].getNestSubMatrix(0, 0), scale * K[:m, :m])
            solve(ksp)
            iterations.append(ksp.its)
        self.assertLess(4 * iterations[1], min(iterations[0], iterations[2]))

    def test_a_shell_is_trusted_until_it_says_that_it_has_changed(self):
        class Shell:
            def __init__(self, matrix):
                self.mult = lambda _, x, y: matrix.mult(x, y)

        nest = nested(K)
        blocks = [[nest.getNestSubMatrix(i, j) for j in (0, 1)] for i in (0, 1)]
        for i in 0, 1:
            stored = blocks[i][1 - i]
            blocks[i][1 - i] = PETSc.Mat().createPython(stored.getSizes(), Shell(stored))
            blocks[i][1 - i].setUp()
        ksp = create(PETSc.Mat().createNest(blocks))
        iterations = []
        for step in range(3):
            if step == 2:
                blocks[0][1].assemble()
            solve(ksp)
            iterations.append(ksp.its)
        self.assertLess(4 * iterations[1], min(iterations[0], iterations[2]))


unittest.main(argv=["programs"])
