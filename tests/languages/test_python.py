"""The Python package, on private daemons."""
import os
import signal
import subprocess
import sys
import threading
import unittest
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import tricg

RANDOM = np.random.default_rng(0)
A = sp.random(40, 30, 0.2, random_state=0)
M = sp.diags([-1, 3, -1], [-1, 0, 1], (40, 40))
N = sp.diags(np.arange(1.0, 31))
K = sp.bmat([[M, A], [A.T, -N]])
F = RANDOM.standard_normal(70)
Z = np.linalg.solve(K.toarray(), F)


def endless(daemon):
    system = daemon.load("endless", sp.diags(np.logspace(0, 8, 50000)), deflate=0)
    return lambda **options: system.solve(np.ones(50000), max_iter=1e12, **options)


class Package(unittest.TestCase):
    def setUp(self):
        self.daemon = tricg.connect(private=True, workers=1, rtol=1e-12)
        self.addCleanup(self.daemon.close)

    def test_any_format_of_matrix(self):
        wide = A.tocsr()
        wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
        forms = [A.asformat(form) for form in ("csr", "csc", "coo", "lil", "dok", "bsr")]
        for i, X in enumerate([*forms, wide, A.toarray(), A.toarray().tolist(), sp.csr_array(A)]):
            result = self.daemon.load("s", X, M=M.astype(int), N=N).solve(F[:40], list(F[40:]))
            np.testing.assert_allclose(np.r_[result.x, result.y], Z, atol=1e-10)
            self.assertEqual(result.method, "d-tricg" if i else "tricg-dr")
            self.assertTrue(result.converged and result.residual < 1e-10)

    def test_any_type_of_index(self):
        X = A.tocsr()
        for kind in np.uint8, np.uint32, np.uint64:
            X.indices, X.indptr = X.indices.astype(kind), X.indptr.astype(kind)
            np.testing.assert_allclose(self.daemon.load(A=X, M=M, N=N).solve(f=F).z, Z, atol=1e-10)
        X.indices = X.indices.astype(float)
        with self.assertRaisesRegex(tricg.InvalidInput, "indices of A are float64"):
            self.daemon.load(A=X)

    def test_assembled_updated_and_many(self):
        order = RANDOM.permutation(70)
        shuffled = K.tocsr()[order][:, order]
        system = self.daemon.load("s", K=shuffled)
        np.testing.assert_allclose(system.solve(f=F[order]).z, Z[order], atol=1e-10)
        self.assertEqual(system.solve(f=F[order], guess=Z[order]).iterations, 0)
        self.assertEqual(system.update(K=2 * shuffled), 2)
        results = self.daemon.system("s").solve_many(np.outer(F[order], [2, 4]), method="direct")
        np.testing.assert_allclose([result.z for result in results], np.outer([1, 2], Z[order]))
        self.assertEqual((results[1].method, results[1].version), ("direct", 2))
        self.assertEqual(system.solve(f=F).method, "tricg-dr")  # the option was for one call
        system.unload()
        self.assertRaises(tricg.NotFound, system.info)

    def test_errors_and_warnings(self):
        system = self.daemon.load("s", A, M, N)
        for error, words, call in (
                (tricg.Exists, "other matrices", lambda: self.daemon.load("s", A)),
                (ValueError, "not positive definite", lambda: self.daemon.load("t", A, N=-N)),
                (tricg.InvalidInput, "complex", lambda: self.daemon.load("t", 1j * A)),
                (tricg.InvalidInput, "NUL", lambda: self.daemon.load("s\0t", A)),
                (tricg.InvalidInput, "needs 40 values", lambda: system.solve(F)),
                (tricg.InvalidInput, "NaN", lambda: system.solve(np.full(40, np.nan))),
                (tricg.InvalidInput, 'mean "rtol"', lambda: system.solve(f=F, rtl=1)),
                (ConnectionError, "no daemon", lambda: tricg.connect(self.daemon.url + "x"))):
            self.assertRaisesRegex(error, words, call)
        with self.assertWarnsRegex(tricg.ConvergenceWarning, "iteration_limit"):
            self.assertFalse(system.solve(f=F, max_iter=1).converged)
        with self.assertWarns(tricg.SingularWarning):
            self.daemon.load("t", np.eye(2), [[1, 1], [1, 1 + 1e-13]])
        self.daemon.close()
        self.assertRaisesRegex(tricg.InvalidInput, "closed", system.info)
        self.assertFalse(Path(self.daemon.url[len("ipc://"):]).parent.exists())

    def test_interrupt_cancels(self):
        """The signal comes from another thread, which could not run if the GIL were held."""
        solve = endless(self.daemon)
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        self.assertRaises(KeyboardInterrupt, solve)
        self.assertTrue(self.daemon.load("s", A, M, N).solve(f=F).converged)

    def test_progress_may_raise_or_cancel(self):
        solve = endless(self.daemon)

        def give_up(progress):
            if progress.stage == "working" and progress.iterations > 0 and progress.residual > 0:
                raise TimeoutError

        self.assertRaises(TimeoutError, solve, progress=give_up)
        self.assertRaises(tricg.Cancelled, solve, progress=lambda _: self.daemon.cancel())

    def test_a_forked_child_gets_an_error(self):
        system = self.daemon.load("s", A, M, N)
        if (child := os.fork()) == 0:
            try:
                system.solve(f=F)
            except tricg.InvalidInput as error:
                self.daemon.close()
                os._exit("fork" not in str(error))
            os._exit(2)
        self.assertEqual(os.waitpid(child, 0)[1], 0)
        self.assertTrue(system.solve(f=F).converged)

    def test_a_private_daemon_outlives_its_thread_but_not_its_process(self):
        made = []
        thread = threading.Thread(target=lambda: made.append(tricg.connect(private=True)))
        thread.start()
        thread.join()
        with made[0] as daemon, self.assertWarns(tricg.ConvergenceWarning):
            self.assertEqual(endless(daemon)(timeout=0.6).status, "deadline")

        code = "import os, tricg; d = tricg.connect(private=True); print(d.url, flush=True); " \
               "os._exit(0)"
        socket = Path(subprocess.check_output([sys.executable, "-c", code], text=True)[6:-1])
        for _ in range(1000):
            if list(socket.parent.iterdir()):
                threading.Event().wait(0.02)
        socket.parent.rmdir()


if __name__ == "__main__":
    unittest.main()
