"""The daemon that tricg.solve and tricg.factorized start for themselves."""
import os
import signal
import subprocess
import sys
import textwrap
import threading
import unittest
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import tricg
from daemons import DaemonTest, together

SMALL = np.array([[2.0, 1], [1, -1]])
ENDLESS = sp.bmat([[sp.identity(50000), sp.diags(np.logspace(0, 8, 50000))],
                   [sp.diags(np.logspace(0, 8, 50000)), -sp.identity(50000)]])
SLOWLY = {"method": "deflated", "deflate": 0, "max_iter": 1e12}


def children():
    found = []
    for status in Path("/proc").glob("[0-9]*/status"):
        try:
            text = status.read_text()
        except OSError:
            continue
        if f"\nPPid:\t{os.getpid()}\n" in text and "(zombie)" not in text:
            found.append(int(status.parent.name))
    return found


class Implicit(DaemonTest):
    def setUp(self):
        super().setUp()
        self.assert_answers(tricg.solve(SMALL, [3, 0]))
        self.wait_for(lambda: len(children()) == 1)
        self.pid, = children()
        self.url = Path(f"/proc/{self.pid}/cmdline").read_text().split("\0")[2]

    def assert_answers(self, z, value=1):
        np.testing.assert_allclose(z, [value, value])

    def await_stats(self, **expected):
        self.wait_for(lambda: expected.items() <= self.stats().items())

    def run_script(self, code):
        """Returns its lines, once it and all that it started have ended."""
        script = "K = [[2, 1], [1, -1]]\n" + textwrap.dedent(code)
        done = subprocess.run([sys.executable, "-c", script], text=True, capture_output=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout.splitlines()

    def test_one_daemon_serves_all_calls_and_keeps_nothing(self):
        errors = []
        for scale in range(1, 20):
            self.assert_answers(tricg.solve(scale * SMALL, [3, 0]), 1 / scale)
            for K, f in (SMALL, [1, 2, 3]), ([[1, 2], [2, np.inf]], [1, 2]):
                try:
                    tricg.solve(K, f)
                except tricg.InvalidInput as error:
                    errors.append(error)  # with its traceback
        solve = tricg.factorized(SMALL)
        self.assertEqual((children(), len(errors)), ([self.pid], 38))
        self.await_stats(private_systems=1, connections=2)
        del solve
        self.await_stats(private_systems=0, connections=1)

    def test_threads_share_it_and_its_successor(self):
        shared = tricg.factorized(SMALL)

        def work(thread):
            for _ in range(10):
                self.assert_answers(tricg.solve(SMALL / (thread + 1), [3, 0]), thread + 1)
                self.assert_answers(shared([3 * thread, 0]), thread)

        together(work, 6)
        self.assertEqual(children(), [self.pid])
        os.kill(self.pid, signal.SIGKILL)
        together(work, 6)
        self.assertEqual(len(children()), 1)

    def test_a_system_outlives_the_daemon(self):
        K = sp.csr_matrix(SMALL)
        solve = tricg.factorized(K)
        K.data *= 2
        os.kill(self.pid, signal.SIGKILL)
        self.assert_answers(solve([3, 0]))
        self.assertFalse(Path(self.url[len("ipc://"):]).parent.exists())

    def test_ctrl_c_ends_the_solve_but_not_the_daemon(self):
        def interrupt():
            self.await_stats(private_systems=1, running=1)
            os.kill(os.getpid(), signal.SIGINT)

        self.await_stats(private_systems=0)
        thread = threading.Thread(target=interrupt)
        with self.assertRaises(KeyboardInterrupt):
            thread.start()
            tricg.solve(ENDLESS, np.ones(100000), **SLOWLY)
        thread.join()
        self.await_stats(private_systems=0, running=0)
        self.assert_answers(tricg.solve(SMALL, [3, 0]))
        self.assertEqual(children(), [self.pid])

    def test_a_forked_child_is_refused_even_during_a_solve(self):
        solve = tricg.factorized(ENDLESS, **SLOWLY)
        busy = threading.Thread(target=self.assertRaises,
                                args=(tricg.Cancelled, solve, np.ones(100000)))
        self.await_stats(running=0)
        busy.start()
        self.await_stats(running=1)
        if (child := os.fork()) == 0:
            refusals = 0
            for call in lambda: solve(np.ones(100000)), lambda: tricg.solve(SMALL, [3, 0]):
                try:
                    call()
                except tricg.InvalidInput as error:
                    refusals += "spawn" in str(error)
            os._exit(refusals)
        self.assertEqual(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), 2)
        solve._solver._system._handle.cancel()
        busy.join()
        self.assertEqual(children(), [self.pid])

    def test_children_solve_if_forked_first_and_leave_the_parents_daemon(self):
        self.assertEqual(self.run_script("""
            import os, sys, tricg
            if os.fork() == 0:
                print(tricg.solve(K, [3, 0]).round(6))
                sys.exit()
            os.wait()
            solve = tricg.factorized(K)
            if os.fork() == 0:
                sys.exit()
            os.wait()
            print(os.waitpid(-1, os.WNOHANG), solve([6, 0]).round(6))
            """), ["[1. 1.]", "(0, 0) [2. 2.]"])

    def test_it_serves_exit_handlers_and_then_goes(self):
        lost, last, answer = self.run_script("""
            import atexit, os, tricg
            atexit.register(lambda: print(solve([3, 0]).round(6)))
            idle = tricg.factorized(K)
            handle = idle._solver._system._handle
            print(handle.dependent.url)
            os.kill(handle.ask("ping")["pid"], 9)
            solve = tricg.factorized(K)
            print(solve._solver._system._handle.dependent.url)
            """)
        self.assertEqual(answer, "[1. 1.]")
        self.assertNotEqual(lost, last)
        for url in lost, last:
            self.assertFalse(Path(url[len("ipc://"):]).parent.exists())

    def test_importing_starts_nothing(self):
        self.assertEqual(self.run_script("""
            import os, sys, tricg
            os.environ["TRICGD"], program = "/nonexistent", os.environ["TRICGD"]
            try:
                tricg.solve(K, [3, 0])
            except tricg.NoDaemon as error:
                print(error)
            os.environ["TRICGD"] = program
            print(tricg.solve(K, [3, 0]).round(6), "petsc4py" in sys.modules)
            """), ["cannot start /nonexistent: No such file or directory", "[1. 1.] False"])


if __name__ == "__main__":
    unittest.main()
