"""A system's method, the solves expected, and what a result tells the user without being asked."""
import unittest
import warnings
from unittest import mock

import numpy as np
import scipy.sparse as sp
from numpy.testing import assert_allclose

import tricg
from daemons import grid_system, tangled
from tricg._handle import Handle

A, M, N = grid_system(7)
K = sp.bmat([[M, A], [A.T, -N]], "csr")
F = np.random.default_rng(0).standard_normal((98, 70))
UNSYMMETRIC = np.array([[2.0, -1, 0], [-1, 2, 1], [0, 3, -1]])
FLOATING = np.array([[1.0, -1, 1], [-1, 1, -1], [1, -1, -1]])


class Findings(unittest.TestCase):
    def setUp(self):
        self.daemon = self.enterContext(tricg.connect(private=True, workers=1))
        self.enterContext(warnings.catch_warnings(action="error"))

    def test_the_method_of_a_load_or_update_is_that_of_its_solves(self):
        system = self.daemon.load("s", K=K, method="direct")
        self.assertFalse(system.info()["factored"])
        for each in system, self.daemon.system("s"):
            result = each.solve(f=F[:, 0])
            self.assertEqual((result.method, result.inverse, result.norm, result.notice),
                             ("direct", "ldl", "diagonals", ""))
        system.update(K=2 * K)
        self.assertEqual(system.solve_many(F[:, :2])[1].method, "direct")
        result = system.solve(f=F[:, 0], method="deflated")
        self.assertEqual((result.inverse, result.norm, result.singular), ("tricg", "blocks", False))
        system.update(method="tricg")
        self.assertEqual(system.solve(f=F[:, 1]).method, "tricg")

    def test_it_outranks_the_connections(self):
        with tricg.connect(self.daemon.url, method="direct") as daemon:
            self.assertFalse(daemon.load(K=K).info()["factored"])
            system = daemon.load(K=K, method="tricg")
            system.update(K=2 * K)
            self.assertEqual(system.info()["method"], "tricg")
            self.assertEqual(system.solve(f=F[:, 0]).method, "tricg")
            self.assertEqual(system.solve_many(F[:, :2])[0].method, "tricg")

    def test_factorized_gives_its_method_to_the_load(self):
        for options, factored in ({}, False), ({"method": "deflated"}, True):
            info = tricg.factorized(K, **options)._solver._system.info()
            self.assertEqual((info["method"], info["factored"]),
                             (options.get("method", "auto"), factored))

    def test_the_solves_expected_count_down(self):
        def told(solve):
            with mock.patch.object(Handle, "call", autospec=True, side_effect=Handle.call) as call:
                solve()
            return [each.kwargs["options"].get("expect_solves") for each in call.call_args_list]

        inverse = tricg.factorized(K, expect_solves=4)
        self.assertEqual(told(lambda: [inverse(F[:, :3]), inverse(F[:, 0]), inverse(F[:, 1])]),
                         [4, 1, None])
        self.assertEqual(told(lambda: tricg.solve(K, F[:, 0])), [1])
        self.assertEqual(told(lambda: tricg.solve(K, (1 + 2j) * F[:, :3])), [6, 3])
        for bad in 0, "many":
            self.assertRaisesRegex(tricg.InvalidInput, "expect-solves", tricg.factorized, K,
                                   expect_solves=bad)

    def test_many_solves_expected_make_auto_factor_at_once(self):
        for solves, method in (None, "tricg-dr"), (10000, "direct"):
            system = self.daemon.load(A=tangled(1000), method="auto")
            self.assertEqual(system.solve(np.ones(1000), expect_solves=solves).method, method)
            system.unload()

    def test_only_the_users_own_limit_keeps_the_factor_from_taking_over(self):
        system = self.daemon.load(A=sp.diags(np.logspace(0, 8, 400)))
        with self.assertWarnsRegex(tricg.ConvergenceWarning, "iteration_limit"):
            system.solve(np.ones(400), max_iter=100000, history=0)
        with self.assertLogs("tricg"):
            self.assertIn("took over", system.solve(np.ones(400)).notice)

    def test_a_notice_is_one_line_for_each_system(self):
        with self.assertLogs("tricg") as logged:
            system = self.daemon.load("s", K=UNSYMMETRIC)
            results = system.solve_many(F[:3, :2])
            system.update(K=2 * UNSYMMETRIC)
            results.append(self.daemon.system("s").solve(f=F[:3, 0]))
            self.assertEqual([record.getMessage() for record in logged.records],
                             ["tricg: s: " + results[0].notice])
            self.daemon.load("s", K=UNSYMMETRIC, replace=True).solve(f=F[:3, 0])
            solve = tricg.factorized(UNSYMMETRIC)
            for f in F[:3, :2].T:
                assert_allclose(UNSYMMETRIC @ solve(f), f)
        self.assertEqual(len(logged.records), 3)
        for result in results:
            self.assertRegex(result.notice, r"\A.*general route.*not symmetric.*\Z")
            self.assertEqual(result.inverse, "lu")
        self.assertRaisesRegex(NotImplementedError, "not symmetric", solve.rmatvec, np.ones(3))

    def test_a_singular_k_always_draws_a_warning(self):
        f = FLOATING @ [1, 2, 3]
        for method in "deflated", "direct", "auto":
            system = self.daemon.load(K=FLOATING, method=method)
            for call in 2 * [lambda: system.solve(f=f), lambda: system.solve_many(np.c_[f, f]),
                             lambda: system.inverse() @ f,
                             lambda: tricg.solve(FLOATING, f, method=method)]:
                with self.assertWarnsRegex(tricg.SingularWarning, "K is singular") as caught:
                    answer = call()
                self.assertEqual(caught.filename, __file__)
                self.assertNotIn("method", str(caught.warning))
                self.assertTrue(getattr(answer, "singular", True))

    def test_no_warning_advises_the_method_in_use(self):
        blocks = np.eye(2), [[1, 1], [1, 1 + 1e-13]]
        for method, advised in (None, False), ("deflated", True), ("direct", False):
            with self.assertWarnsRegex(tricg.SingularWarning, "M is singular") as caught:
                self.daemon.load("s", *blocks, method=method)
            self.assertEqual("direct" in str(caught.warning), advised, method)

    def test_a_nan_is_reported_where_the_user_put_it(self):
        bad = F.copy()
        bad[60, 68] = np.nan
        f = bad[:, 68]
        order = np.arange(98).reshape(2, 49).T.ravel()
        blocks, whole = self.daemon.load(None, A, M, N), self.daemon.load(K=K[order][:, order])
        for words, call in (("^c is not finite: value 12 of 49 is NaN",
                             lambda: blocks.solve(f[:49], f[49:])),
                            ("^b .* 1 of 49 is Inf", lambda: blocks.solve(np.full(49, np.inf))),
                            ("^f .* 61 of 98", lambda: blocks.solve(f=f)),
                            ("^f .* 61 of 98", lambda: whole.solve(f=f)),
                            ("^f .* 61 of 98", lambda: tricg.solve(K, f)),
                            ("^the guess is .* 61 of 98", lambda: blocks.solve(f[:49], guess=f)),
                            ("^column 69: F .* 61 of 98", lambda: whole.solve_many(bad)),
                            ("^column 69: f .* 61 of 98", lambda: tricg.solve(K, bad))):
            self.assertRaisesRegex(tricg.InvalidInput, words, call)


if __name__ == "__main__":
    unittest.main()
