"""Daemons with flags and surroundings of a test's own, and systems to give them."""
import json
import os
import re
import subprocess
import tempfile
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import tricg


def laplacian(side, dimensions=2):
    T = sp.diags([-1.0, 2.1, -1], [-1, 0, 1], (side, side))
    L = T
    for _ in range(dimensions - 1):
        L = sp.kronsum(L, T)
    return L.tocsr()


def grid_system(side, scale=1.0):
    """A, M and N."""
    n = side * side
    return (sp.diags([1.0, -1], [0, 1], (n, n), format="csr"), scale * laplacian(side),
            sp.identity(n, format="csr") / 10)


def tangled(order, seed=0):
    """An A whose K takes long to order and to factor."""
    random = np.random.default_rng(seed)
    rows = np.repeat(np.arange(order), 4)
    return sp.csr_matrix((np.ones(4 * order), (rows, random.integers(order, size=4 * order))),
                         (order, order))


def together(function, count):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(function, range(count)))


class DaemonTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(dir="/tmp")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.url = f"ipc://{self.folder}/socket"
        self.process = None

    def launch(self, *flags, env=None, before=()):
        """Without meson's perturbing of malloc, which makes resident what is never used."""
        with open(self.folder / "log", "w") as log:
            process = subprocess.Popen(
                [*before, os.environ["TRICGD"], "--listen", self.url, "--ready-fd=1", *flags],
                stdout=subprocess.PIPE, stderr=log, cwd=self.folder,
                env={**os.environ, "MALLOC_PERTURB_": "0", **(env or {})})
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def start(self, *flags, **surroundings):
        """In place of any daemon before."""
        if self.process:
            self.process.kill()
            self.process.wait()
        self.process = self.launch("--workers=2", *flags, **surroundings)
        self.assertTrue(self.process.stdout.readline(), self.log())
        self.idle = self.status("VmRSS")

    def log(self):
        return (self.folder / "log").read_text()

    def connect(self, **options):
        daemon = tricg.connect(self.url, **options)
        self.addCleanup(daemon.close)
        return daemon

    def ctl(self, *words):
        return subprocess.run([os.environ["TRICGCTL"], *words, "--url", self.url], text=True,
                              capture_output=True, cwd=self.folder)

    def stats(self):
        return json.loads(self.ctl("stats", "--json").stdout)

    def wait_for(self, condition):
        for _ in range(6000):
            if condition():
                return
            time.sleep(0.01)
        self.fail("it did not happen")

    def status(self, field):
        text = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(re.search(field + r":\s*(\d+)", text)[1])

    def assert_solves(self, system, A, M=None, N=None, **options):
        """Judges the answer against the one that the right-hand side was made from."""
        M, N = (sp.identity(order) if X is None else X for X, order in zip((M, N), A.shape))
        x, y = (np.random.default_rng().standard_normal(order) for order in A.shape)
        result = system.solve(M @ x + A @ y, A.T @ x - N @ y, rtol=1e-10, **options)
        self.assertTrue(result.converged)
        np.testing.assert_allclose(result.z, np.r_[x, y], atol=1e-5)
        return result
