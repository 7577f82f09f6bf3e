"""tricg.solve and tricg.factorized, and a system among SciPy's own solvers."""
import pickle
import runpy
import unittest
from pathlib import Path

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.sparse.linalg import aslinearoperator, LinearOperator, eigsh, gmres, spsolve

import tricg
from daemons import grid_system
from systems import as_assembled, generated

A, M, N = grid_system(7)
K = sp.bmat([[M, A], [A.T, -N]], "csc")
F = np.random.default_rng(0).standard_normal((98, 3))


def staggered_flow(cells):
    """The Laplacian, gradient and d/dx of a staggered grid, with walls but for the last cells."""
    def second(order):
        return cells**2 * sp.diags([-1.0, 2, -1], [-1, 0, 1], (order, order))

    difference = cells * sp.diags([-1.0, 1], [0, 1], (cells, cells))
    centred, one = (difference - difference.T) / 2, sp.identity(cells)
    return (sp.block_diag(2 * [sp.kronsum(second(cells), second(cells))]),
            sp.vstack([sp.kron(one, difference), sp.kron(difference, one)]),
            sp.block_diag(2 * [sp.kron(one, centred)]))


class PlainArrays(unittest.TestCase):
    def test_solve_answers_in_the_form_that_spsolve_does(self):
        for f in (F[:, 0], F[:, :1], F, F[:, 0].tolist(), F.astype(int), np.asfortranarray(F),
                  F[:, 0] + 1j * F[:, 1], sp.csc_matrix(F[:, :1]), sp.csc_matrix(F), 0 * F):
            z, expected = tricg.solve(K, f, rtol=1e-12), spsolve(K, f)
            self.assertEqual((type(z), z.shape, z.dtype),
                             (type(expected), expected.shape, expected.dtype))
            self.assertLess(abs(z - expected).max(), 1e-10)
        self.assertEqual(tricg.solve(K, F[:, :0]).shape, (98, 0))
        assert_allclose(tricg.solve([[2, 1], [1, -1]], [3, 0]), [1, 1])

    def test_factorized_keeps_the_shape_of_f_and_its_own_k(self):
        changing = K.copy()
        solve = tricg.factorized(changing, rtol=1e-12)
        changing.data[:] = 0
        for f in F[:, 0], F[:, :1], F:
            assert_allclose(solve(f), np.linalg.solve(K.toarray(), f), atol=1e-10)
        assert_allclose(solve(sp.csr_matrix(F)), solve @ F, atol=1e-10)

    def test_every_form_of_k(self):
        for S in as_assembled(generated("channel2d", 6)):
            with self.subTest(S.name):
                S = S.shuffled()
                solve = tricg.factorized(S.K)
                self.assertLess(S.error(tricg.solve(S.K, S.F[:, 0]), 0), 1e-5)
                self.assertLess(max(S.error(solve(S.F[:, j]), j) for j in range(3)), 1e-5)

    def test_the_method_is_auto(self):
        """Only a factor of K can solve with two semidefinite blocks."""
        both = np.array([[1.0, 0, 0], [0, 0, 1], [0, 1, 0]])
        assert_allclose(tricg.solve(both, [1, 2, 3]), [1, 3, 2])
        self.assertRaises(tricg.Error, tricg.solve, both, [1, 2, 3], method="deflated")

    def test_an_unsymmetric_k_is_solved(self):
        skewed = (K + sp.eye(98, k=1)).tocsc()
        with self.assertLogs("tricg"):
            assert_allclose(tricg.solve(skewed, F, rtol=1e-12), spsolve(skewed, F), atol=1e-10)

    def test_what_does_not_converge_raises(self):
        hurried = {"method": "deflated", "max_iter": 1}
        with self.assertRaisesRegex(tricg.NotConverged, "column 1: .*iteration_limit") as caught:
            tricg.solve(K, F * [0, 1, 1], **hurried)
        self.assertEqual(pickle.loads(pickle.dumps(caught.exception)).result.z.shape, (98,))
        self.assertRaises(np.linalg.LinAlgError, tricg.factorized(K, **hurried), F[:, 0])
        cavity = generated("cavity2d", 4)
        with self.assertRaisesRegex(tricg.NotConverged, "inconsistent"):
            tricg.solve(cavity.K, np.ones(len(cavity.F)))

    def test_mistakes_are_named(self):
        for words, arguments, options in (("needs 98 rows", (K, F.T), {}),
                                          ("needs 98 rows", (K, 1.0), {}),
                                          ("must be a matrix", (F[:, 0], F), {}),
                                          ("square", (F, F), {}),
                                          ("complex", (1j * K, F), {}),
                                          ("not symmetric", (K + sp.eye(98, k=1), F),
                                           {"method": "deflated"}),
                                          ("NaN", (K, np.nan * F), {}),
                                          ("x0 is no option", (K, F), {"x0": F}),
                                          ("its entries", (aslinearoperator(K), F), {}),
                                          ('mean "rtol"', (K, F), {"tol": 1e-9})):
            self.assertRaisesRegex(tricg.InvalidInput, words, tricg.solve, *arguments, **options)

    def test_the_manuals_example(self):
        ran = runpy.run_path(str(Path(__file__).parents[2] / "client/examples/springs.py"))
        chain, mass = ran["K"].tocsc(), ran["B"]
        z = spsolve(chain, ran["f"])
        for _ in range(20):
            z = spsolve(chain + 100 * mass, 100 * mass @ z)
        assert_allclose(ran["z"][:200], z[:200], rtol=1e-6)
        assert_allclose(ran["values"], eigsh(chain, 3, mass, sigma=0)[0], rtol=1e-8)

    def test_a_warning_points_at_the_caller(self):
        with self.assertWarns(tricg.ToleranceWarning) as caught:
            tricg.solve(K, F, rtol=2)
        self.assertEqual(caught.filename, __file__)


class Operators(unittest.TestCase):
    def setUp(self):
        self.daemon = tricg.connect(private=True, workers=1)
        self.addCleanup(self.daemon.close)

    def test_stokes_preconditions_an_oseen_step(self):
        laplacian, gradient, ddx = staggered_flow(24)
        step = 20 * sp.identity(laplacian.shape[0]) + 0.02 * laplacian
        stokes, oseen = (sp.bmat([[X, gradient], [gradient.T, None]], "csc")
                         for X in (step, step + ddx))
        f = np.random.default_rng(1).standard_normal(stokes.shape[0])
        exact = spsolve(oseen, f)
        for inverse in self.daemon.load(K=stokes).inverse(), tricg.factorized(stokes):
            self.assertIsInstance(inverse, LinearOperator)
            z, failed = gmres(oseen, f, M=inverse, atol=0, restart=30, maxiter=2)
            self.assertFalse(failed)
            self.assertLess(np.linalg.norm(z - exact), 1e-4 * np.linalg.norm(exact))
        self.assertTrue(gmres(oseen, f, atol=0, restart=30, maxiter=2)[1])

    def test_shift_invert_finds_the_stokes_modes(self):
        laplacian, gradient, _ = staggered_flow(12)
        stokes = sp.bmat([[laplacian, gradient], [gradient.T, None]])
        mass = sp.diags(np.repeat([1.0, 0], gradient.shape))
        free = scipy.linalg.null_space(gradient.T.toarray())
        exact = np.linalg.eigvalsh(free.T @ laplacian @ free)[:4]
        system = self.daemon.load(K=stokes)
        for inverse in (system.inverse(rtol=1e-11), system.inverse(rtol=1e-11, method="direct"),
                        tricg.factorized(stokes, rtol=1e-11)):
            values, _ = eigsh(stokes, 4, mass, sigma=0, OPinv=inverse, v0=np.ones(432))
            assert_allclose(np.sort(values), exact, rtol=1e-9)

    def test_products_keep_out_of_the_history(self):
        system = self.daemon.load(A=A, M=M, N=N, deflate=0)
        system.solve(f=F[:, 0], history=1)
        for _ in range(2):
            system.inverse() @ F[:, 1]
        first, second = system.info()["recent_iterations"][-2:]
        self.assertTrue(first == second > 5)
        self.assertLessEqual(system.solve(f=F[:, 0], history=1).iterations, 1)

    def test_it_follows_an_update_and_raises_unless_converged(self):
        system = self.daemon.load(K=K)
        inverse = system.inverse(rtol=1e-12)
        self.assertRaises(tricg.NotConverged, system.inverse(max_iter=1).matvec, F[:, 0])
        system.update(K=2 * K)
        assert_allclose(2 * K @ (inverse @ F), F, atol=1e-9)
        assert_allclose(2 * K @ (inverse.T @ F), F, atol=1e-9)
        system.update(K=sp.bmat([[M, A], [-A.T, N]]))
        self.assertRaisesRegex(NotImplementedError, "negated rows", inverse.rmatvec, F[:, 0])

    def test_the_transpose_is_right_or_refused(self):
        base = generated("channel2d", 6)
        refused = 0
        for S in as_assembled(base):
            with self.subTest(S.name):
                inverse = self.daemon.load(K=S.K).inverse()
                if (abs(S.K - S.K.T) - 1e-12 * abs(S.K)).max() <= 1e-14 * abs(base.K).max():
                    self.assertLess(S.error(inverse.rmatvec(S.F[:, 0]), 0), 1e-5)
                    self.assertLess(S.error(inverse.rmatmat(S.F)[:, 2], 2), 1e-5)
                else:
                    self.assertRaisesRegex(NotImplementedError, "not symmetric", inverse.rmatvec,
                                           S.F[:, 0])
                    refused += 1
        self.assertEqual(refused, 5)
        for penalty_row in [3, 0, 1e30, 0], [0, 0, 1e30, 5]:
            inverse = tricg.factorized([[2, -1, 0, 1], [-1, 2, 0, 0], penalty_row, [1, 0, 0, -1]])
            self.assertRaisesRegex(NotImplementedError, "do not match", inverse.rmatvec, np.ones(4))

        kept = M.tolil()  # a Dirichlet row in a block that is given by itself
        kept[0] = np.eye(1, 49)
        system = self.daemon.load(A=sp.diags(np.arange(49.0)), M=kept)
        self.assertRaisesRegex(NotImplementedError, "Dirichlet", system.inverse().rmatmat, F)

    def test_svd(self):
        exact = np.sqrt(scipy.linalg.eigvalsh(A.T @ spsolve(M.tocsc(), A.toarray()), N.toarray())
                        [::-1][:5])
        found = self.daemon.load(A=A, M=M, N=N, deflate=5).svd()
        assert_allclose(found.values, exact, rtol=1e-10)
        assert_allclose(A @ found.v, M @ found.u * found.values, atol=1e-9)
        assert_allclose(A.T @ found.u, N @ found.v * found.values, atol=1e-9)
        self.assertTrue(((0 < found.errors) & (found.errors < 1e-9)).all())

        order = np.arange(98).reshape(2, 49).T.ravel()
        mixed = self.daemon.load(K=K[order][:, order], deflate=5).svd()
        u, v = mixed.vectors[0::2], mixed.vectors[1::2]
        assert_allclose(A @ v, M @ u * exact, atol=1e-9)
        self.assertRaisesRegex(tricg.InvalidInput, "interleaved", lambda: mixed.u)

        nothing = self.daemon.load(A=A, deflate=0).svd()
        self.assertEqual((nothing.values.shape, nothing.v.shape), ((0,), (49, 0)))
        self.assertRaisesRegex(tricg.InvalidInput, "weight='n'", self.daemon.load(A=A, N=0).svd)


if __name__ == "__main__":
    unittest.main()
