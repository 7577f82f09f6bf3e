"""One small system in a daemon, and ways to check that a file holds its A or its right side."""
import gzip
import io
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

A = np.array([[1.5, 0, -2, 0], [0, 3, 0, 0], [4, 0, 0, 0.25], [0, 0, 7, 0], [1, 1, 0, 0],
              [0, 0, 0, -6]])
K = np.block([[np.eye(6), A], [A.T, -np.eye(4)]])
F = np.array([[1.5, -2, 0.05, 4e3, 0, 6, 7, -0.125, 9, 1e-3], np.arange(10) + 0.5]).T


def ctl(*words, stdin=None):
    return subprocess.run([os.environ["TRICGCTL"], *words], input=stdin, capture_output=True)


def saved(save, *arguments, **keywords):
    file = io.BytesIO()
    save(file, *arguments, **keywords)
    return file.getvalue()


def petsc(index, *objects):
    parts = []
    for X in objects:
        if sp.issparse(X):
            heads, values = [[1211216, *X.shape, X.nnz], np.diff(X.indptr), X.indices], X.data
        elif X.ndim == 2:
            heads, values = [[1211216, *X.shape, -1]], X.ravel()
        else:
            heads, values = [[1211214, len(X)]], X
        parts += [np.array(head, index) for head in heads]
        parts.append(values.astype(values.dtype.newbyteorder(">")))
    return b"".join(part.tobytes() for part in parts)


def rows(X, separator, number=repr, end="\n"):
    return "".join(separator.join(number(float(value)) for value in row) + end for row in X)


def with_comma(value):
    return repr(value).replace(".", ",")


def start_daemon():
    folder = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(folder.cleanup)
    os.chdir(folder.name)
    os.environ["TRICG_URL"] = "ipc://socket"
    daemon = subprocess.Popen([os.environ["TRICGD"], "--ready-fd=1", "--exit-with-parent"],
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    unittest.addModuleCleanup(daemon.communicate)
    unittest.addModuleCleanup(daemon.terminate)
    daemon.stdout.readline()
    scipy.io.mmwrite("A.mtx", sp.coo_matrix(A))
    np.save("f.npy", F)
    ctl("load", "s", "-A", "A.mtx").check_returncode()


def write(content):
    """Text, bytes, or another file."""
    content = content.read_bytes() if isinstance(content, Path) else content
    Path("file").write_bytes(content.encode() if isinstance(content, str) else content)


class Case(unittest.TestCase):
    SUBMIT = ["submit", "s", "--rhs", "file", "--method=direct", "-o", "z.npy"]

    def refused(self, words, content, cause):
        write(content)
        result = ctl(*words)
        self.assertIn(cause, result.stderr.decode())
        self.assertEqual(result.returncode, 1)

    def assert_warns(self, result, warning):
        if warning:
            self.assertRegex(result.stderr.decode(), "warning: .*" + warning)
        else:
            self.assertNotIn(b"warning", result.stderr)

    def same(self, content, name="file", *flags, warning=None):
        """The daemon reuses a system only if every value is the same."""
        write(content)
        packed = gzip.compress(Path("file").read_bytes())
        for path, stdin in (name, None), (name.replace("file", "-"), packed):
            result = ctl("load", "s", f"-A={path}", *flags, stdin=stdin)
            self.assertIn(b"already loaded", result.stdout, result.stderr)
            self.assert_warns(result, warning)

    def wrong(self, content, cause, name="file"):
        self.refused(["load", "t", "-A", name], content, cause)

    def solves(self, content, expected=F, *flags, warning=None):
        write(content)
        result = ctl(*self.SUBMIT, *flags)
        self.assertEqual(result.returncode, 0, result.stderr)
        np.testing.assert_allclose(K @ np.load("z.npy"), expected, atol=1e-10)
        self.assert_warns(result, warning)

    def assembles(self, content, *flags, warning=None):
        """The content is K."""
        write(content)
        result = ctl("solve", "-K=file", "--rhs=f.npy", "--method=direct", "-o=z.npy", *flags,
                     "--url=" + os.environ["TRICG_URL"])
        self.assertEqual(result.returncode, 0, result.stderr)
        np.testing.assert_allclose(K @ np.load("z.npy"), F, atol=1e-10)
        self.assert_warns(result, warning)
