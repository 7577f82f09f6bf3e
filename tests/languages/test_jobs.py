"""Each job is answered for its own matrices, and what it cancels stays cancelled."""
import os
import signal
import threading
import unittest
import warnings

import numpy as np
import scipy.sparse as sp

import tricg
from daemons import DaemonTest, grid_system, laplacian, tangled, together

A, M, N = grid_system(12)


class Private(DaemonTest):
    def test_two_copies_of_a_script(self):
        def job(number):
            system = self.connect().load(A=A, M=M, N=N)
            for step in range(100):
                own = (2 + step + number / 2) * N
                self.assertEqual(system.update(N=own), step + 2)
                self.assertEqual(self.assert_solves(system, A, M, own).version, step + 2)
        self.start()
        together(job, 2)

    def test_equal_ones_share_until_an_update(self):
        self.start("--state-dir=state")
        first = self.connect().load(A=A, M=M, N=N)
        self.assertEqual(self.assert_solves(first, A, M, N).method, "tricg-dr")
        alone = self.stats()["memory"]["systems"]
        others = together(lambda _: self.connect().load(A=A.tocoo(), M=M, N=N), 6)
        self.assertEqual(self.stats()["memory"]["systems"], alone)
        self.assertEqual(self.assert_solves(others[0], A, M, N).method, "d-tricg")

        together(lambda i: others[i].update(M=2 * M), 3)
        self.assertEqual(self.stats()["private_systems"], 2)
        self.assert_solves(others[0], A, 2 * M, N)
        self.assertEqual(self.assert_solves(first, A, M, N).version, 1)
        self.assertEqual(self.stats()["systems"], 0)
        self.assertEqual(os.listdir(self.folder / "state"), ["lock"])

    def test_it_goes_with_its_handle(self):
        self.start()
        daemon = self.connect()
        systems = [daemon.load(A=A * scale) for scale in (1, 2, 3)]
        systems.pop().unload()
        self.assertEqual(self.stats()["private_systems"], 2)
        systems.pop()
        self.wait_for(lambda: self.stats()["private_systems"] == 1)
        self.assert_solves(systems[0], A)
        daemon.close()
        self.wait_for(lambda: self.stats()["memory"]["systems"] == 0)

    def test_after_a_restart_it_must_be_loaded_again(self):
        self.start("--state-dir=state")
        system = self.connect(resend=True).load(A=A)
        self.start("--state-dir=state")
        with self.assertRaisesRegex(tricg.NotFound, "load it again"):
            system.solve()

    def test_it_outlives_a_cancelled_call(self):
        self.start()
        daemon = self.connect()
        system = daemon.load(A=sp.diags(np.logspace(0, 8, 50000)), deflate=0)
        with self.assertRaises(tricg.Cancelled):
            system.solve(np.ones(50000), max_iter=1e12, progress=lambda _: daemon.cancel())
        self.assertTrue(system.solve(np.ones(50000), method="direct").converged)

    def test_tricgctl_solves_on_a_running_daemon(self):
        self.start()
        self.ctl("ping")
        np.save(self.folder / "A.npy", [[2.0]])
        np.save(self.folder / "b.npy", [5.0])
        self.assertEqual(self.ctl("solve", "-A", "A.npy", "-b", "b.npy", "-o", "z.npy").returncode,
                         0)
        np.testing.assert_allclose(np.load(self.folder / "z.npy").ravel(), [1, 2])
        self.assertEqual(self.stats()["requests"]["solve"], {"ok": 1})
        self.wait_for(lambda: self.stats()["private_systems"] == 0)
        self.assertEqual(self.ctl("load", "", "-A", "A.npy").returncode, 1)


class Named(DaemonTest):
    def setUp(self):
        super().setUp()
        self.start("--state-dir=state")
        self.first, self.second = (self.connect(resend=True).load("kkt", A, M, N) for _ in "12")

    def test_an_overwritten_block_is_refused(self):
        self.assertEqual(self.first.update(N=2 * N), 2)
        with self.assertWarns(tricg.VersionWarning):
            self.assertEqual(self.second.update(N=3 * N), 3)
        for _ in "before", "after a restart":
            with self.assertRaisesRegex(tricg.Conflict, 'N of "kkt" has been overwritten'):
                self.first.solve()
            self.assert_solves(self.second, A, M, 3 * N)
            self.start("--state-dir=state")
        self.assertRaises(tricg.Conflict, self.first.solve, require_version=3)
        self.first.update(N=3 * N)
        self.assert_solves(self.first, A, M, 3 * N)

    def test_others_follow_the_name_with_a_warning(self):
        self.first.update(N=2 * N)
        with self.assertWarnsRegex(tricg.VersionWarning, "from version 1 to 2"):
            self.assert_solves(self.second, A, M, 2 * N)
        self.second.update(M=2 * M)
        with self.assertWarns(tricg.VersionWarning):
            self.assert_solves(self.first, A, 2 * M, 2 * N)

    def test_ranks_that_agree_do_not_conflict(self):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            for scale in 2, 3:
                for rank in self.first, self.second:
                    self.assertEqual(rank.update(N=scale * N), scale)
                for rank in self.first, self.second:
                    self.assert_solves(rank, A, M, scale * N)

    def test_a_name_that_was_loaded_anew_is_another_system(self):
        self.first.update(N=2 * N)
        self.second.unload()
        self.connect().load("kkt", A, M, N).update(N=5 * N)
        self.assertRaises(tricg.Conflict, self.first.solve)

    def test_a_version_can_be_required(self):
        self.assertEqual(self.first.update(N=2 * N, require_version=1), 2)
        for call in self.second.solve, lambda **options: self.second.update(M=2 * M, **options):
            with self.assertRaisesRegex(tricg.Conflict, "at version 2, not 1"):
                call(require_version=1)
        self.assertEqual(self.ctl("update", "kkt", "--deflate=2", "--require-version=1").returncode,
                         1)


class Cancelling(DaemonTest):
    SLOW = laplacian(36, 3)
    COLUMN = sp.csr_matrix(np.ones((36**3, 1)))

    def interrupt(self, call):
        def press_ctrl_c():
            self.wait_for(lambda: self.stats()["running"] == 1)
            os.kill(os.getpid(), signal.SIGINT)
        threading.Thread(target=press_ctrl_c).start()
        self.assertRaises(KeyboardInterrupt, call)
        self.wait_for(lambda: self.stats()["pending"] == 0)

    def test_one_cancel_ends_a_call_of_many_requests(self):
        self.start()
        daemon = self.connect()
        system = daemon.load(A=[[1.0]])

        def cancel_once():
            self.wait_for(lambda: self.stats()["solves"]["converged"] > 0)
            daemon.cancel()
        threading.Thread(target=cancel_once).start()
        self.assertRaises(tricg.Cancelled, system.solve_many, np.ones((2, 1 << 20)))

    def test_an_interrupted_change_changes_nothing(self):
        self.start("--state-dir=state")
        daemon = self.connect()
        self.interrupt(lambda: daemon.load("s", self.COLUMN, self.SLOW))
        self.assertRaises(tricg.NotFound, daemon.system, "s")
        self.assertEqual(os.listdir(self.folder / "state"), ["lock"])
        for name in None, "s":
            system = daemon.load(name, self.COLUMN, deflate=0)
            self.interrupt(lambda: system.update(M=self.SLOW))
            self.assertEqual(self.assert_solves(system, self.COLUMN).version, 1)
        self.start("--state-dir=state")
        self.assertEqual(self.connect().system("s").version, 1)

    def test_an_update_does_not_undo_an_unload(self):
        for flags in [], ["--state-dir=state"]:
            self.start(*flags)
            system = self.connect().load("s", self.COLUMN)
            updating = threading.Thread(target=system.update, kwargs={"M": self.SLOW})
            updating.start()
            self.wait_for(lambda: self.stats()["running"] == 1)
            self.assertEqual(self.ctl("unload", "s").returncode, 0)
            updating.join()
            self.assertRaises(tricg.NotFound, system.info)

    def test_the_deadline_holds_while_k_is_ordered(self):
        for workers in 1, 2:
            self.start(f"--workers={workers}")
            system = self.connect().load("s", tangled(150000))
            with self.assertWarns(tricg.ConvergenceWarning):
                result = system.solve(np.ones(150000), method="direct", timeout=0.05)
            self.assertEqual((result.status, result.relative_residual), ("deadline", 1))
            self.assertEqual(self.stats()["pending"], 1)  # the factor, for the next request

    def test_and_while_a_system_is_restored(self):
        self.start("--state-dir=state")
        self.connect().load("s", self.COLUMN, self.SLOW)
        self.start("--state-dir=state")
        system = self.connect().system("s")
        with self.assertRaisesRegex(tricg.Error, "before the timeout"):
            system.solve(timeout=0.02)
        self.wait_for(lambda: system.info()["resident"])


if __name__ == "__main__":
    unittest.main()
