"""The memory limit, by the daemon's resident size."""
import threading
import unittest

import numpy as np
import scipy.sparse as sp

import tricg
from daemons import DaemonTest, grid_system, laplacian, tangled, together

MIB = 1 << 20


class Pressure(DaemonTest):
    def limit(self, size, *flags):
        self.size = int(size)
        self.start(f"--memory-limit={self.size}", *flags)

    def tearDown(self):
        growth = self.status("VmHWM") - self.idle
        print(f"{self.id()}: {growth / self.size:.2f} of the limit")
        self.assertLessEqual(growth, 1.1 * self.size)

    def test_six_clients_with_small_systems(self):
        def job(number):
            daemon = self.connect()
            for step in range(8):
                blocks = grid_system(60 + 17 * ((number + step) % 6), 1 + number)
                system = daemon.load(f"{number}" if step % 2 else None, *blocks)
                for method in "deflated", "deflated", "auto", "direct":
                    self.assert_solves(system, *blocks, method=method)
                system.unload()
        self.limit(100 * MIB)
        together(job, 6)

    def test_forty_ranks_load_one_system(self):
        n = 40000
        A = sp.diags([np.full(n - k, 1 / (1 + k)) for k in range(12)], range(12), format="csr")

        def rank(_):
            system = self.connect().load(name, A)
            self.assert_solves(system, A)
            return system
        for name in "shared", None:
            self.limit(128 * MIB)
            systems = together(rank, 40)
            self.assertEqual(self.stats()["systems" if name else "private_systems"], 1)
            self.assertGreater(systems[0].info()["bytes"] + 12 * A.nnz, 20e6)

    def test_stored_systems_take_turns(self):
        blocks = [grid_system(200, 1 + number) for number in range(4)]
        self.start("--state-dir=state")
        for number, each in enumerate(blocks):
            size = self.connect().load(f"{number}", *each, deflate=0).info()["bytes"]

        def job(number):
            system = self.connect().system(f"{number % 4}")
            for _ in range(5):
                self.assert_solves(system, *blocks[number % 4])
        self.limit(4 * size, "--state-dir=state")
        together(job, 8)
        self.assertGreater(self.stats()["evictions"], 0)

    def test_a_stored_subspace_that_does_not_fit_is_done_without(self):
        A = sp.diags(np.r_[np.linspace(30, 100, 100), np.ones(49900)])
        self.start("--state-dir=state")
        self.connect().load("s", A, deflate=100)
        self.assertEqual(self.ctl("svd", "s").returncode, 0)
        self.limit(36 * MIB, "--state-dir=state")
        self.assertEqual(self.assert_solves(self.connect().system("s"), A).deflation, 0)
        self.assertIn("the subspace needs", self.ctl("svd", "s").stderr)
        self.assertLessEqual(self.status("VmHWM") - self.idle, 1.1 * self.size)
        self.start("--state-dir=state")
        self.assertEqual(self.assert_solves(self.connect().system("s"), A).deflation, 100)
        self.limit(48 * MIB, "--state-dir=state")
        self.assertEqual(self.connect().system("s").update(2 * A), 2)

    def test_learning_gives_way_to_an_update(self):
        A, M, N = grid_system(250)
        self.start()
        size = self.connect().load("s", A, M, N).info()["bytes"]
        self.limit(4.5 * size)
        system = self.connect().load("s", A, M, N)
        for scale in 2, 3, 4:
            self.assertEqual(self.assert_solves(system, A, M, N).method, "tricg-dr")
            M = M * scale
            system.update(M=M)

    def test_a_short_solve_does_not_wait_out_a_long_one(self):
        A = sp.diags(np.logspace(0, 8, 200000))
        self.start("--workers=1")
        self.assert_solves(self.connect().load("short", A**0, deflate=0), A**0, history=0)
        used = self.stats()["memory"]
        self.limit(2 * used["systems"] + 2.5 * used["workspaces"] + 8 * MIB, "--workers=1")
        hog = self.connect()
        long = hog.load("long", A, deflate=0)
        short = self.connect().load("short", A**0, deflate=0)
        thread = threading.Thread(target=lambda: self.assertRaises(
            tricg.Cancelled, long.solve, np.ones(200000), max_iter=1e12, history=0))
        thread.start()
        self.addCleanup(thread.join)
        self.addCleanup(hog.cancel)
        self.wait_for(lambda: self.stats()["running"] == 1)
        self.assert_solves(short, A**0, history=0, timeout=60)

    def test_many_columns_and_a_factor_that_barely_fits_or_does_not(self):
        A, F = tangled(3000), np.ones((6000, 24))
        outcomes = set()

        def job(system):
            try:
                return all(result.converged for result in system.solve_many(F, method="direct"))
            except tricg.OutOfMemory as error:
                return "factoring K needs" in str(error) and "refused"
        for size in range(16, 120, 12):
            self.limit(size * MIB)
            systems = [self.connect().load(f"{number % 2}", A) for number in range(4)]
            outcomes.update(together(lambda number: job(systems[number]), 4))
        self.assertEqual(outcomes, {True, "refused"})

    def test_a_large_request_gets_its_turn_among_small_ones(self):
        large, small = sp.identity(100000), grid_system(100)
        done = threading.Event()

        def job(number):
            system = systems[number]
            while number > 0 and not done.is_set():
                system.solve_many(np.ones((20000, 8)))
            try:
                results = system.solve_many(np.ones((system.m + system.n, 12)), timeout=100)
                self.assertTrue(all(result.converged for result in results))
            finally:
                done.set()
        self.limit(100 * MIB, "--state-dir=state", "--workers=4")
        systems = [self.connect(deflate=0).load(f"{number}", *(small if number else [large]))
                   for number in range(9)]
        together(job, 9)

    def test_a_request_that_fits_only_once_its_system_is_restored(self):
        A = sp.identity(100000)
        self.start("--state-dir=state")
        self.connect().load("s", A, deflate=0)
        self.limit(90 * MIB, "--state-dir=state")
        results = self.connect().system("s").solve_many(np.ones((200000, 20)))
        np.testing.assert_allclose(results[-1].z, np.repeat([1, 0], 100000), atol=1e-8)

    def test_what_can_never_fit_is_refused_while_others_work(self):
        blocks = grid_system(40)
        done = threading.Event()

        def job(number):
            daemon = self.connect()
            if number == 0:
                try:
                    with self.assertRaisesRegex(tricg.OutOfMemory, "factoring M needs"):
                        daemon.load(A=np.ones((36**3, 1)), M=laplacian(36, 3))
                finally:
                    done.set()
            system = daemon.load(None, *blocks)
            while not done.is_set():
                self.assert_solves(system, *blocks)
        self.limit(64 * MIB)
        together(job, 4)


if __name__ == "__main__":
    unittest.main()
