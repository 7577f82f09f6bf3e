"""Systems as they come, and their weights, through the daemon. SuperLU judges each field."""
import unittest
import warnings
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

import tricg
from systems import as_assembled, generated, generated_blocks, solved

WEIGHTS = "diagonal", "schur", "auto"


def setUpModule():
    global CHANNEL, BLOCKS
    CHANNEL = generated("channel2d", 8)
    BLOCKS = generated_blocks("channel2d", 8)


class Systems(unittest.TestCase):
    def setUp(self):
        self.daemon = tricg.connect(private=True, replace=True)
        self.addCleanup(self.daemon.close)

    def check(self, system, S, **options):
        results = [system.solve(f=f, **options) for f in S.F.T]
        for j, result in enumerate(results):
            self.assertTrue(result.converged)
            self.assertLess(S.error(result.z, j), 1e-6)
            self.assertLess(max(result.backward_error, result.x_error, result.y_error), 1e-5)
        return results

    def test_each_form_by_each_method(self):
        for form in as_assembled(CHANNEL):
            for S in form, form.shuffled():
                for method in "deflated", "direct", "auto":
                    with self.subTest(S.name, method=method):
                        self.check(self.daemon.load("s", K=S.K), S, method=method)

    def test_rounding_on_one_side_of_the_diagonal(self):
        """As where an integral that vanishes is summed in two orders."""
        for S in CHANNEL, generated("stokes2d", 16), generated("darcy2d", 12):
            system = None
            for seed in range(3):
                noise = sp.random(*S.K.shape, 2 / S.K.shape[0], random_state=seed)
                scale = sp.diags(np.sqrt(abs(S.K.diagonal())) * (S.K.getnnz(axis=1) > 1))
                K = S.K + 1e-17 * scale @ noise @ scale
                for weight in WEIGHTS:
                    if system:
                        system.update(K=K, weight=weight)
                    system = system or self.daemon.load(K=K, weight=weight)
                    self.check(system, S, method="deflated")
                self.assertEqual(self.check(system, S, method="direct")[0].method, "direct")

    def test_the_pressure_of_tiny_cells(self):
        """It is as large as elsewhere, but weighs next to nothing in the norm of S."""
        S = generated("channel2d", 16)
        widths = np.ones(len(S.field))
        widths[-60:] = np.logspace(0, -7, 60)
        K = (sp.diags(widths) @ S.K @ sp.diags(widths)).tocsr()
        graded = replace(S, K=K, F=K @ S.Z, Z=solved(K, K @ S.Z))
        for weight in WEIGHTS:
            self.check(self.daemon.load(K=K, weight=weight), graded)

    def test_a_penalty_row_may_hold_anything(self):
        """As a gradient's does, where a divergence's transpose would have a boundary term."""
        coupled = np.flatnonzero((CHANNEL.K.getnnz(axis=1) > 1) & (CHANNEL.field == 0))[::9]
        for S in CHANNEL, CHANNEL.scaled("", np.where(CHANNEL.field, -1.0, 1)):
            S = S.prescribed("", coupled, 1e30, keep_row=True)
            K = S.K.tocoo()
            in_A = np.flatnonzero(np.isin(K.row, coupled) & (S.field[K.col] != 0))
            K.data[in_A] *= np.resize([-1, 1, 1.5, 0], len(in_A))
            for method in "deflated", "direct":
                self.check(self.daemon.load(K=K), S, method=method)

    def test_a_row_among_penalties_is_not_taken_for_one(self):
        K = np.array([[1e30, 3, 2], [1, 1, 0], [1, 0, -1]])
        z = self.daemon.load(K=K).solve(f=[2e30, 5, 9]).z
        np.testing.assert_allclose(z, [2, 3, -7], rtol=1e-12)

    def test_no_entry_is_replaced_by_its_mirror(self):
        units = np.outer([1, 1e-12, 1], [1, 1e-12, 1])
        for K, z in (([[2, 0, 1], [0, 1e30, 1e-6], [1, 0, -1]], [1, 1e6, 2]),
                     (units * [[2, 0, 1], [0, 2, 1], [1, 3, -1]], [1, 1e12, 2]),
                     ([[1e20, 0, 1, 0], [-1, 2, 0, 1], [0, 0, -1, 0.1], [0, 1, 0.1, -1]],
                      [1, 1e18, 1e18, 1e18])):
            for method in "deflated", "direct":
                result = self.daemon.load(K=K).solve(f=np.dot(K, z), method=method)
                np.testing.assert_allclose(result.z, z, rtol=1e-5)

    def test_a_tiny_n_of_the_wrong_sign(self):
        for S in CHANNEL, generated("cavity2d", 8):
            for size in 1e-9, 1e-11:
                K = (S.K + sp.diags(size * (S.field != 0))).tocsr()
                exact = replace(S, K=K, Z=solved(K, S.F), field=abs(S.field)).shuffled()
                for method in "deflated", "direct", "auto":
                    with self.subTest(S.name, size=size, method=method):
                        self.check(self.daemon.load(K=exact.K), exact, method=method)

    def test_and_its_sign_is_never_lost(self):
        """With a net inflow, the pressure's constant is that over the tiny N, and has its sign."""
        S = generated("cavity2d", 8)
        K = (S.K + sp.diags(1e-9 * (S.field != 0))).tocsr()
        F = S.F + 1e-9 * (S.field != 0)[:, None]
        exact = replace(S, K=K, F=F, Z=solved(K, F), field=abs(S.field))
        for method in "deflated", "direct":
            with warnings.catch_warnings(action="ignore"):
                result = self.daemon.load(K=K).solve(f=F[:, 0], method=method)
            self.assertEqual(result.converged, exact.error(result.z, 0) < 1e-6)
        system = self.daemon.load(K=K)
        system.update(weight="diagonal")
        system.update(N=0)
        self.check(system, S)

    def test_update_takes_each_form(self):
        system = self.daemon.load("s", K=CHANNEL.K, deflate=7, weight="schur")
        for S in as_assembled(CHANNEL)[1:]:
            with self.subTest(S.name):
                system.update(K=S.K)
                self.assertEqual(self.check(system, S)[-1].weight, "schur")
                self.check(system, S, history=0)  # or there may be no step to learn from
                self.assertEqual(system.info()["subspace"]["k"], 7)

    def test_generated_problems_under_each_weight(self):
        for name, cells in (("channel2d", 12), ("cavity2d", 12), ("darcy2d", 24), ("channel3d", 3),
                            ("cavity3d", 3), ("darcy3d", 8)):
            S = generated(name, cells)
            for weight in WEIGHTS:
                with self.subTest(name, weight=weight):
                    system = self.daemon.load("s", K=S.K, weight=weight)
                    self.check(system, S)
                    in_use = system.info()["weight"]
                    self.assertIn(in_use, WEIGHTS[:2] if weight == "auto" else [weight])
                    for j, result in enumerate(system.solve_many(S.F)):
                        self.assertLess(S.error(result.z, j), 1e-6)

    def test_the_generated_channel_lets_out_what_comes_in(self):
        cells = 8
        nodes = 2 * cells + 1
        flux = CHANNEL.Z[:nodes**2, 0].reshape(nodes, nodes) @ np.r_[1, np.tile([4, 2], cells)]
        inflow = 1 - np.linspace(-1, 1, nodes)**2
        np.testing.assert_allclose(CHANNEL.Z[:nodes, 0], inflow, atol=1e-14)
        np.testing.assert_allclose(flux[-1], flux[0], rtol=1e-12)

    def test_blocks_with_a_zero_n_or_m_and_a_given_weight(self):
        A, M, W = (BLOCKS[name] for name in "AMW")
        self.check(self.daemon.load("s", A, M, N=0), CHANNEL)
        self.check(self.daemon.load("s", A, M, zero_n=True), CHANNEL, method="direct")
        given = self.check(self.daemon.load("s", A, M, 0, W=W), CHANNEL)
        self.assertEqual(given[0].weight, "given")
        turned = self.daemon.load("s", A.T, M=0, N=M).solve(-BLOCKS["c"][:, 0], BLOCKS["b"][:, 0])
        self.assertLess(CHANNEL.error(np.r_[-turned.y, turned.x], 0), 1e-6)
        for words, keywords in (("cannot be the weight", {"weight": "n"}),
                                ("W is singular", {"W": 0 * W}), ("W", {"W": -W})):
            self.assertRaisesRegex(ValueError, words, self.daemon.load, "s", A, M, 0,
                                   method="deflated", **keywords)

    def test_a_linear_program_needs_a_factor(self):
        random = np.random.default_rng(1)
        A = sp.random(30, 12, 0.3, random_state=1) + sp.eye(30, 12)
        M = sp.diags(np.r_[np.zeros(4), random.uniform(0.1, 10, 26)])
        f = random.standard_normal(42)
        z = solved(sp.bmat([[M, A], [A.T, None]]), f)
        system = self.daemon.load("s", A, M, 0)
        self.assertRaisesRegex(ValueError, "direct", system.solve, f=f, method="deflated")
        with self.assertLogs("tricg"):
            self.assertIn("both semidefinite", system.solve(f=f).notice)
        for method in None, "direct", "auto":
            np.testing.assert_allclose(system.solve(f=f, method=method).z, z, rtol=1e-7)

    def test_a_cavity_does_not_drift_and_a_leaking_one_says_so(self):
        S = generated("cavity2d", 6, 1000)
        pressure = S.field < 0
        system = self.daemon.load("s", K=S.K)
        for method in "deflated", "direct":
            z = None
            for j, f in enumerate(S.F.T):
                z = system.solve(f=f, guess=z if j % 2 else None, method=method).z
                self.assertLess(S.error(z, j), 1e-6)
                self.assertLess(abs(z[pressure].mean()), z[pressure].std())
            with self.assertWarnsRegex(tricg.ConvergenceWarning, "inconsistent"):
                system.solve(f=f + 1e-4 * pressure, method=method)

    def test_a_weakly_held_direction_is_not_null(self):
        A = sp.csr_matrix([[1.0, 1], [1, 0], [0, 1]])
        for spread, n in (1e8, 0), (2e7, 0), (2e7, 1e-8):
            M, N = sp.diags([1 / spread, spread, spread]), n * sp.eye(2)
            f = np.arange(1.0, 6)
            z = solved(sp.bmat([[M, A], [A.T, -N]]), f)
            system = self.daemon.load("s", A, M, N)
            self.assertEqual(system.info()["found"]["null_vectors"], 0)
            for method in "deflated", "direct", "auto":
                with self.subTest(spread=spread, n=n, method=method):
                    result = system.solve(f=f, method=method)
                    self.assertTrue(result.converged)
                    np.testing.assert_allclose(result.z, z, rtol=1e-5)

    def test_shuffled_components_are_matched(self):
        random = np.random.default_rng(0)
        lines = [sp.diags([-1, 2, -1], [-1, 0, 1], (n, n)) for n in (50, 30)]
        for X in sp.kronsum(*lines), sp.kronsum(*lines) + sp.diags(random.random(1500)):
            for _ in range(4):
                order = random.permutation(4500)
                M = sp.block_diag([X] * 3, "csr")[order][:, order]
                self.assertEqual(self.daemon.load("s", sp.eye(4500, 9), M).info()["M"]["copies"], 3)

    def test_a_row_among_dominant_diagonals_has_a_size(self):
        A = sp.block_diag([[[1e-3 * k / 7]] for k in range(1, 20)] + [[[1.0]]])
        f = np.r_[np.zeros(20), np.sin(np.arange(1.0, 21))]
        N = sp.diags(np.linspace(1, 3, 20))
        z = solved(sp.bmat([[3 * sp.eye(20), A], [A.T, -N]]), f)
        for method in "deflated", "direct":
            result = self.daemon.load("s", A, 3 * sp.eye(20), N).solve(f=f, method=method)
            self.assertTrue(result.converged)
            np.testing.assert_allclose(result.z, z, rtol=1e-5)

    def test_an_empty_constraint_with_a_load_is_inconsistent(self):
        system = self.daemon.load("s", sp.diags([1.0, 2, 0]), N=0)
        with self.assertWarnsRegex(tricg.ConvergenceWarning, "inconsistent"):
            system.solve(c=np.ones(3))

    def test_pieces_that_are_apart_agree_on_their_blocks(self):
        K = np.array([[1.0, 1, 0, 0], [-1, 0, 0, 0], [0, 0, 0, -1], [0, 0, 1, 1]])
        z = np.arange(1.0, 5)
        np.testing.assert_allclose(self.daemon.load("s", K=K).solve(f=K @ z).z, z)

    def test_one_triangle_and_each_pair_once(self):
        lower = sp.tril(CHANNEL.K, format="coo")
        swap = np.random.default_rng(0).random(lower.nnz) < 0.5
        rows, cols = np.where(swap, [lower.col, lower.row], [lower.row, lower.col])
        for K in lower, lower.T, sp.coo_matrix((lower.data, (rows, cols)), lower.shape):
            self.assertRaisesRegex(ValueError, "one-triangle", self.daemon.load, "s", K=K)
            self.check(self.daemon.load("s", K=K, one_triangle=True), CHANNEL)

    def test_what_stays_unsymmetric_takes_the_general_route_and_says_why(self):
        skew = sp.triu(BLOCKS["M"], 1) - sp.tril(BLOCKS["M"], -1)
        convection = sp.block_diag([0.1 * skew, BLOCKS["N"]])
        for words, K in (("convective", CHANNEL.K + convection),
                         ("time step", CHANNEL.scaled("", np.where(CHANNEL.field, 0.01, 1)).K)):
            self.assertRaisesRegex(ValueError, words, self.daemon.load, K=K, method="deflated")
            S = replace(CHANNEL, K=K, Z=solved(K, CHANNEL.F))
            with self.assertLogs("tricg"):
                self.assertIn(words, self.check(self.daemon.load("s", K=K), S)[0].notice)

    def test_interleaved_blocks_are_never_mixed(self):
        S = CHANNEL.shuffled()
        system = self.daemon.load("s", K=S.K)
        result = system.solve(f=S.F[:, 0])
        for call in (lambda: result.x, lambda: result.y,
                     lambda: system.solve(S.F[:system.m, 0], S.F[system.m:, 0])):
            self.assertRaisesRegex(ValueError, "interleaved", call)

    def test_a_shift_is_reported_persists_and_can_be_cleared(self):
        A, M, N = (BLOCKS[name] for name in "AMN")
        system = self.daemon.load("s", A, M, N, shift_n=1e-4)
        system.update(A, M=2 * M)
        system.update(M=M)
        result = system.solve(f=CHANNEL.F[:, 0])
        self.assertAlmostEqual(result.unshifted_residual / np.linalg.norm(result.y), 1e-2, places=6)
        system.update(N=N, shift_n=0)
        self.check(system, CHANNEL)

    def test_the_residual_alone_is_met_by_a_penalty(self):
        S = as_assembled(CHANNEL)[-2]
        result = self.daemon.load("s", K=S.K).solve(f=S.F[:, 0], criterion="residual")
        self.assertTrue(result.converged)
        self.assertGreater(S.error(result.z, 0), 1e-2)
        self.assertGreater(max(result.x_error, result.y_error), 1e-2)
        with self.assertWarns(tricg.ToleranceWarning):
            self.daemon.system("s").solve(f=S.F[:, 0], rtol=1)


if __name__ == "__main__":
    unittest.main()
