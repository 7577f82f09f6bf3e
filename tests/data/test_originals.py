"""Public files as they were published, judged by SciPy. TRICG_TEST_DATA names a folder with

    sqd/PROBLEM/FORM/ITERATION/{K_*.mtx,rhs_*.rhs}    from Orban's SQD collection
    suitesparse/NAME.mtx[.gz]                         each an A, with M = N = I
    matrix-market/                                    samples of the format, good and bad
    fem/                                              Stokes blocks from IFISS and HIFIR
"""
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.sparse.linalg import splu

DATA = Path(os.environ.get("TRICG_TEST_DATA") or "/nonexistent")


def ctl(*words):
    return subprocess.run([os.environ["TRICGCTL"], *map(str, words)], capture_output=True,
                          text=True)


def setUpModule():
    folder = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(folder.cleanup)
    os.chdir(folder.name)


def relative_residual(K, f, z):
    """In the inverse of K's two diagonal blocks, with the products in extended precision."""
    K = K.tocoo()
    sign = np.sign(K.diagonal())
    H = sp.coo_matrix((K.data * sign[K.row] * (sign[K.row] == sign[K.col]), (K.row, K.col)))
    H.eliminate_zeros()
    solve = splu(H.tocsc()).solve
    r = (f - K.astype(np.longdouble) @ z.astype(np.longdouble)).astype(float)
    return np.sqrt((r @ solve(r)) / (f @ solve(f)))


class Auto(unittest.TestCase):
    def check(self, K, f, *flags):
        result = ctl("solve", *flags, "-o", "z.npy", "--method", "auto", "--json")
        self.assertEqual(result.returncode, 0, result.stderr)
        report = json.loads(result.stdout)
        residual = relative_residual(K, f, np.load("z.npy")[:, 0])
        print(f"{report['method']:9}{report['seconds']:6.2f} s  {residual:.1e}  {flags[1]}")
        self.assertLessEqual(residual, 1e-8)

    def test_sqd(self):
        for path in sorted(DATA.glob("sqd/*/*/*/K_*.mtx")):
            rhs = next(path.parent.glob("rhs_*.rhs"))
            with self.subTest(path):
                self.check(scipy.io.mmread(path), np.loadtxt(rhs), "-K", path, "--rhs", rhs)

    def test_suitesparse(self):
        for path in sorted(DATA.glob("suitesparse/*.mtx*")):
            A = sp.coo_matrix(scipy.io.mmread(path), dtype=float)
            m, n = A.shape
            f = np.r_[np.full(m, m**-0.5), np.full(n, n**-0.5)]
            np.save("f.npy", f)
            with self.subTest(path):
                K = sp.bmat([[sp.eye(m), A], [A.T, -sp.eye(n)]])
                self.check(K, f, "-A", path, "--rhs", "f.npy")


class FiniteElements(unittest.TestCase):
    """As they are, and shifted."""

    def check(self, K, f, shifted_rows, *flags):
        np.save("f.npy", f)
        for shift in 0, 1e-6:
            shifted = (K - sp.diags(shift * shifted_rows)).toarray()
            expected = np.linalg.lstsq(shifted, f, rcond=1e-13)[0]
            for method in "deflated", "direct":
                result = ctl("solve", *flags, "--rhs=f.npy", "-o=z.npy", f"--shift-n={shift}",
                             f"--method={method}")
                self.assertEqual(result.returncode, 0, result.stderr)
                gap = np.load("z.npy")[:, 0] - expected
                gap -= 0 if shift else shifted_rows * gap[shifted_rows].mean()
                for rows in shifted_rows, ~shifted_rows:
                    self.assertLessEqual(np.linalg.norm(gap[rows]),
                                         1e-5 * np.linalg.norm(expected[rows]))

    def test_a_zero_block_interleaved(self):
        folder = DATA / "fem/hifir-stokes"
        K, f = scipy.io.mmread(folder / "K.mtx"), scipy.io.mmread(folder / "rhs.mtx")
        self.check(K, sp.coo_matrix(f).toarray()[:, 0], K.diagonal() == 0, "-K", folder / "K.mtx")

    def test_a_semidefinite_block(self):
        paths = [DATA / f"fem/ifiss-cavity-q1q1/{name}.mtx" for name in ("B", "rhoG", "muC")]
        B, M, N = map(scipy.io.mmread, paths)
        K = sp.bmat([[M, B.T], [B, -N]])
        self.check(K, K @ np.sin(np.arange(K.shape[0])), np.arange(K.shape[0]) >= M.shape[0],
                   "-A", paths[0], "--transpose", "-M", paths[1], "-N", paths[2])


def read_plainly(path):
    """A second reader, for the samples that SciPy's does not take."""
    lines = [line.split() for line in path.read_text().lower().splitlines() if line.strip()]
    banner, (sizes, *entries) = lines[0], [line for line in lines if line[0][0] != "%"]
    indices = 1 if banner[1] == "vector" else 2
    X = np.zeros([int(size) for size in sizes[:indices]])
    if banner[2] == "array":
        X[:] = np.reshape([float(value) for value, in entries], X.shape, order="F")
    for entry in entries if banner[2] == "coordinate" else []:
        X[tuple(int(i) - 1 for i in entry[:indices])] += float((entry[indices:] or [1])[0])
    assert banner[4] == "general"
    return X.reshape(len(X), -1)


class MatrixMarket(unittest.TestCase):
    def test_samples(self):
        paths = [path for path in sorted(DATA.glob("matrix-market/**/*.*"))
                 if not path.name.startswith(("LICENSE", "SOURCES")) and path.is_file()]
        daemon = subprocess.Popen([os.environ["TRICGD"], "--listen=ipc://socket", "--ready-fd=1",
                                   "--exit-with-parent", "--log-level=error"],
                                  stdout=subprocess.PIPE)
        self.addCleanup(daemon.communicate)
        self.addCleanup(daemon.terminate)
        daemon.stdout.readline()
        self.assertTrue(paths)
        for path in paths:
            with self.subTest(path):
                self.check(path)

    def check(self, path):
        result = ctl("load", "s", "--url=ipc://socket", "--replace", "-A", path)
        text = path.read_bytes()
        causes = [(path.parent.name == "invalid", ""), (b"complex" in text[:60], "complex"),
                  (path.name == "matrix_coordinate_real_skew-symmetric.mtx", "zeros on its diag"),
                  (path.suffix == ".rra", "Harwell-Boeing"),
                  (path.suffix == ".tri", "not a Matrix")]
        for refusable, cause in causes:
            if refusable:
                self.assertRegex(result.stderr, rf"{path.name}(:\d+)?: .*{cause}")
                self.assertEqual(result.returncode, 1)
                return
        self.assertEqual(result.returncode, 0, result.stderr)
        try:
            expected = sp.coo_matrix(scipy.io.mmread(path)).toarray()
        except (ValueError, TypeError):
            expected = read_plainly(path)
        np.save("A.npy", expected.astype(float))
        self.assertIn("already loaded", ctl("load", "s", "--url=ipc://socket", "-A=A.npy").stdout)


if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit(77)
    unittest.main()
