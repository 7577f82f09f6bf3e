"""The plug-in on several ranks, against the daemon and against SciPy."""
import functools
import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from launch import BUILD, PLUGIN, by_node, launch
from systems import as_assembled, generated, generated_blocks, simulations

RTOL = 1e-10


def ctl(*words, **keywords):
    return subprocess.check_output([os.environ["TRICGCTL"], *words], text=True, **keywords)


class Problem:
    def __init__(self, *words):
        with tempfile.TemporaryDirectory() as folder:
            ctl("generate", *words, "--columns=3", "-o", folder)
            self.A, self.M, self.N, b, c = (scipy.io.mmread(Path(folder, name + ".mtx"))
                                            for name in "AMNbc")
        self.m, self.n = self.A.shape
        self.f = np.r_[b, c].T
        self.K = sp.bmat([[self.M, self.A], [self.A.T, -self.N]], "csc")
        self.H = sp.block_diag([self.M, self.N], "csc")
        self.divide = splu(self.H).solve

    def norm(self, r):
        return np.sqrt(r @ self.divide(r))

    @functools.lru_cache
    def serial(self, k):
        """The daemon's iterations and solutions, if it may finish learning after the first."""
        with tempfile.TemporaryDirectory() as folder:
            daemon = subprocess.Popen(
                [os.environ["TRICGD"], "--listen=ipc://socket", "--ready-fd=1", "--log-level=error",
                 "--exit-with-parent"], stdout=subprocess.PIPE, cwd=folder)
            daemon.stdout.readline()
            at = functools.partial(ctl, "--url=ipc://socket", cwd=folder)
            sp.save_npz(Path(folder, "K"), self.K)
            at("load", "s", "-K", "K.npz", f"--deflate={k}")
            iterations, z = [], []
            for f in self.f:
                np.save(Path(folder, "f"), f)
                line = at("submit", "s", "--rhs=f.npy", "-o=z.npy", f"--rtol={RTOL}", "--stream=s",
                          "--json")
                iterations.append(json.loads(line)["iterations"])
                z.append(np.load(Path(folder, "z.npy"))[:, 0])
                at("svd", "s")
            daemon.terminate()
            daemon.communicate()
        return iterations, z

    def run(self, ranks, *flags, K=None, f=None, order=None, rtol=RTOL):
        f = self.f if f is None else f
        return launch(ranks, self.K if K is None else K, self.m, f, [rtol] * len(f),
                      [*PLUGIN, *flags], order)


def setUpModule():
    global CLUSTER, STOKES, SMALL
    CLUSTER = Problem("cluster")
    STOKES = Problem("stokes2d", "--cells=24")
    SMALL = Problem("stokes2d", "--cells=8")


def check_singular_block(case, size, plugin):
    """The scales hide N's null vector."""
    scales = sp.diags(np.random.default_rng(size).uniform(1, 2, size))
    slope = sp.diags([-1, 1], [0, 1], (size - 1, size)) @ scales
    K = sp.bmat([[sp.eye(size), sp.eye(size)], [sp.eye(size), -slope.T @ slope]])
    f = np.sin(np.arange(2.0 * size))
    outcome = launch(1 + size % 2, K, size, f[None], [1e-10], [*plugin, "-ksp_view"])
    case.assertIn(f"N of order {size} is semidefinite", outcome.output)
    np.testing.assert_allclose(outcome.z[0], np.linalg.solve(K.toarray(), f), atol=1e-8)


class Plugin(unittest.TestCase):
    def check(self, P, outcome, K=None, f=None, rtol=RTOL):
        f = P.f if f is None else f
        self.assertEqual([report.get("reason") for report in outcome.reports],
                         ["CONVERGED_RTOL"] * len(f), outcome.output)
        for report, rhs, z in zip(outcome.reports, f, outcome.z):
            residual = P.norm(rhs - (P.K if K is None else K) @ z)
            self.assertLessEqual(residual, 1.001 * rtol * P.norm(rhs))
            self.assertAlmostEqual(float(report["residual"]) / P.norm(rhs), residual / P.norm(rhs),
                                   delta=1e-13)
        return [report["iterations"] for report in outcome.reports]

    def test_ranks_match_the_daemon(self):
        for P, k, order in (CLUSTER, 40, None), (STOKES, 30, by_node(STOKES.m, STOKES.n)):
            for ranks, *flags in [1], [2, "-nest"], [4], [4, "-nest", "-empty_rank"]:
                with self.subTest(m=P.m, ranks=ranks, flags=flags):
                    outcome = P.run(ranks, "-ksp_tricgdr_deflate", str(k), *flags, order=order)
                    iterations, solutions = P.serial(k)
                    print(P.m, ranks, *flags, self.check(P, outcome), "serial", iterations)
                    np.testing.assert_allclose(self.check(P, outcome), iterations, rtol=0.1)
                    for f, z, serial in zip(P.f, outcome.z, solutions):
                        error = np.sqrt((z - serial) @ P.H @ (z - serial))
                        self.assertLessEqual(error, 2 * RTOL * P.norm(f))

    def test_either_sign_and_every_method(self):
        for flags in (["-nest"], ["-ksp_tricgdr_two-sided"], ["-ksp_tricgdr_method", "tricg"],
                      ["-ksp_tricgdr_m_ksp_type", "cg", "-ksp_tricgdr_m_pc_type", "jacobi"]):
            with self.subTest(flags):
                outcome = SMALL.run(2, *flags, K=-SMALL.K, rtol=1e-8)
                self.check(SMALL, outcome, K=-SMALL.K, rtol=1e-8)

    def test_a_changed_operator_starts_afresh(self):
        for flags in [], ["-nest"]:
            f = STOKES.f[[0, 0, 0]]
            outcome = STOKES.run(2, "-double_at", "2", "-ksp_view", *flags, f=f)
            self.assertEqual(re.findall(r"operator: (\d), the last by (\S+)", outcome.output),
                             [("1", "tricg-dr"), ("2", "d-tricg"), ("1", "tricg-dr")])
            self.assertLess(outcome.reports[1]["iterations"], outcome.reports[0]["iterations"] / 4)
            change = sp.block_diag([STOKES.M, 0 * STOKES.N]) if flags else STOKES.K
            self.assertLess(STOKES.norm(f[2] - (STOKES.K + change) @ outcome.z[2]),
                            2 * RTOL * STOKES.norm(f[2]))
            self.assertIn("mumps", outcome.output)

    def test_monitor_guess_and_reasons(self):
        f = SMALL.f[[1, 1]]
        outcome = SMALL.run(2, "-ksp_monitor", "-from_last", "-ksp_tricgdr_history", "0", f=f)
        first, second = self.check(SMALL, outcome, f=f)
        lines = re.findall(r"(\d+) KSP Residual norm (\S+)", outcome.output)
        self.assertEqual([int(number) for number, _ in lines], [*range(first + 1), 0])
        self.assertAlmostEqual(float(lines[0][1]) / SMALL.norm(f[0]), 1, places=9)
        self.assertEqual(second, 0)

        for flags, keywords, reason in ((["-ksp_max_it", "3"], {}, "DIVERGED_ITS"),
                                        (["-ksp_atol", "1e-3"], {}, "CONVERGED_ATOL"),
                                        ([], {"rtol": 1e-30}, "DIVERGED_BREAKDOWN"),
                                        ([], {"f": np.r_[f[0, :-1], np.nan][None]},
                                         "DIVERGED_NANORINF")):
            with self.subTest(reason):
                self.assertEqual(SMALL.run(2, *flags, **keywords).reports[0]["reason"], reason)

    def test_the_users_own_test_decides_alone(self):
        f = SMALL.f[:1]
        tolerance = 1e-12 * SMALL.norm(f[0])
        own = ["-own_test", str(tolerance)]
        for flags in own, [*own, "-fickle"]:
            outcome = SMALL.run(2, *flags, "-ksp_monitor", f=f, rtol=1e-2)
            self.assertEqual(outcome.reports[0]["reason"], "CONVERGED_ATOL")
            self.assertLess(SMALL.norm(f[0] - SMALL.K @ outcome.z[0]), 1.01 * tolerance)
            self.assertEqual(list(map(int, re.findall(r"(\d+) KSP Residual", outcome.output))),
                             list(range(outcome.reports[0]["iterations"] + 1)))
        cut = [*own, "-ksp_max_it", str(outcome.reports[0]["iterations"] // 2)]
        for flags, reason in (cut, "DIVERGED_ITS"), (["-own_test", "1e-40"], "DIVERGED_BREAKDOWN"):
            self.assertEqual(SMALL.run(2, *flags, f=f, rtol=0.5).reports[0]["reason"], reason)

    def test_an_own_test_may_call_the_default_one(self):
        """With a guess, that takes |f| from the PC. These units put the 2-norm far above ours."""
        K, f = 1e16 * SMALL.K, SMALL.f[:2]
        outcome = SMALL.run(2, "-wrapped_test", "-from_last", "-ksp_tricgdr_deflate", "0", K=K, f=f,
                            rtol=1e-6)
        for report, rhs, z in zip(outcome.reports, f, outcome.z, strict=True):
            self.assertEqual(report["reason"], "CONVERGED_RTOL")
            ratio = SMALL.norm(rhs - K @ z) / SMALL.norm(rhs)
            self.assertTrue(1e-8 < ratio <= 1e-6, ratio)

    def test_what_is_not_quasi_definite_fails_on_every_rank(self):
        P = SMALL
        hollow = P.M - 0.9 * sp.diags(P.M.diagonal())
        skewed = P.M + 0.1 * sp.triu(P.M, 1)
        for blocks, flags, words in (
                ([0 * P.M, P.A, P.A.T, 0 * P.N], ["-nest"], "both semidefinite"),
                ([P.M, P.A, P.A.T, 0 * P.N], ["-ksp_tricgdr_weight", "n"], "cannot be the weight"),
                ([P.M, P.A, P.A.T, sp.diags([1, 1], [-1, 1], P.N.shape)], [], "N is indefinite"),
                ([P.M, P.A, P.A.T, P.N], ["-nest"], "N(",),
                ([P.M, P.A, 2 * P.A.T, -P.N], [], "not each other's transposes"),
                ([skewed, P.A, P.A.T, -P.N], ["-nest"], "M is not symmetric"),
                ([hollow, P.A, P.A.T, -P.N], ["-empty_rank"], "negative eigenvalues")):
            with self.subTest(words):
                reports = P.run(3, *flags, K=sp.bmat([blocks[:2], blocks[2:]])).reports
                self.assertEqual([words in report.get("error", "") for report in reports],
                                 [True] * 3, reports)


class WithoutMumps(unittest.TestCase):
    """The plug-in as built against mock/newer.h."""
    FLAGS = ["-dll_append", str(BUILD / "tests/petsc/mock/libtricg-petsc.so"), *PLUGIN[2:]]

    def test_petscs_own_factor_serves(self):
        """The units put every pivot below PETSc's default for a zero one."""
        P = SMALL
        for ranks in 1, 3:
            outcome = launch(ranks, 1e-20 * P.K, P.m, P.f, [RTOL] * 3,
                             [*self.FLAGS, "-ksp_view", "-double_at", "2"])
            self.assertNotIn("mumps", outcome.output)
            self.assertNotIn("semidefinite", outcome.output)
            for scale, f, z in zip([1e-20, 1e-20, 2e-20], P.f, outcome.z, strict=True):
                self.assertLess(P.norm(f - scale * P.K @ z), 1.001 * RTOL * P.norm(f))

    def test_it_tells_indefinite_from_semidefinite(self):
        P = SMALL
        K = sp.bmat([[P.M - 0.9 * sp.diags(P.M.diagonal()), P.A], [P.A.T, -P.N]])
        for ranks in 1, 2:
            reports = launch(ranks, K, P.m, P.f, [RTOL], self.FLAGS).reports
            self.assertEqual(["negative eigenvalues" in report["error"] for report in reports],
                             [True] * ranks)
            check_singular_block(self, 20 + ranks, self.FLAGS)


class AsTheyCome(unittest.TestCase):
    def run_on(self, S, ranks, *flags, **keywords):
        m = np.count_nonzero(S.field == 0)
        return launch(ranks, S.K, m, S.F.T, [1e-8] * S.F.shape[1], [*PLUGIN, *flags], **keywords)

    def check(self, S, ranks, *flags, **keywords):
        outcome = self.run_on(S, ranks, "-ksp_view", *flags, **keywords)
        self.assertEqual([report.get("reason") for report in outcome.reports],
                         ["CONVERGED_RTOL"] * S.F.shape[1], outcome.reports)
        error = np.max([S.error(z, j) for j, z in enumerate(outcome.z)])
        weight = re.search(r"weight (\w+);", outcome.output)[1]
        print(S.name, ranks, *flags, weight, f"{error:.0e}",
              [report["iterations"] for report in outcome.reports])
        self.assertLess(error, 1e-5)
        return weight

    def test_each_form(self):
        for S in as_assembled(generated("channel2d", 8)):
            with self.subTest(S.name):
                self.check(S.shuffled(), 3)
                self.check(S, 2, "-nest", "-hollow", "-from_last")

    def test_each_weight(self):
        S = generated("channel2d", 8)
        for weight in "diagonal", "schur", "given":
            self.assertEqual(weight, self.check(S, 3, "-empty_rank", "-ksp_tricgdr_weight", weight,
                                                W=generated_blocks("channel2d", 8)["W"]))
        self.assertEqual("schur", self.check(generated("darcy2d", 24), 2))

    def test_a_cavity_and_one_that_leaks(self):
        S = generated("cavity2d", 8)
        self.check(S, 2)
        S.F[S.field < 0] += 1e-4
        outcome = self.run_on(S, 2, "-ksp_view")
        self.assertEqual({report["reason"] for report in outcome.reports}, {"DIVERGED_NULL"})
        self.assertIn("inconsistent", outcome.output)
        self.assertNotIn("singular", outcome.errors)

    def test_a_floating_body_draws_one_warning(self):
        slope = sp.diags([-1.0, 1], [0, 1], (19, 20))
        K = sp.bmat([[slope.T @ slope, slope.T], [slope, -sp.eye(19)]])
        outcome = launch(2, K, 20, (K @ np.sin(np.arange(39.0)))[None], [1e-8], PLUGIN)
        self.assertEqual(outcome.reports[0]["reason"], "CONVERGED_RTOL")
        self.assertEqual(outcome.errors.count("K is singular"), 1)

    def test_a_singular_block_is_never_inverted(self):
        """Cholesky's method passes or fails these by luck."""
        for size in range(20, 26):
            check_singular_block(self, size, PLUGIN)

    def test_simulations(self):
        for S in simulations():
            for ranks in 1, 2:
                with self.subTest(S.name, ranks=ranks):
                    self.check(S, ranks, "-ksp_tricgdr_history", "0")


if __name__ == "__main__":
    unittest.main()
