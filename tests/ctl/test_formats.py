"""Files as NumPy, SciPy, PETSc, spreadsheets and people write them, through tricgctl."""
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


def setUpModule():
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
    Path("file").write_bytes(content.encode() if isinstance(content, str) else content)


class Case(unittest.TestCase):
    def refused(self, words, content, cause):
        write(content)
        result = ctl(*words)
        self.assertIn(cause, result.stderr.decode())
        self.assertEqual(result.returncode, 1)


class Matrices(Case):
    """The daemon reuses a system only if every value is the same."""

    def same(self, content, name="file", *flags):
        write(content)
        for path, stdin in (name, None), (name.replace("file", "-"), gzip.compress(content)):
            result = ctl("load", "s", f"-A={path}", *flags, stdin=stdin)
            self.assertIn(b"already loaded", result.stdout, result.stderr)

    def wrong(self, content, cause, name="file"):
        self.refused(["load", "t", "-A", name], content, cause)

    def test_npz(self):
        forms = [sp.coo_matrix(A).asformat(form) for form in ("csr", "csc", "coo", "dia")]
        for X in *forms, sp.bsr_matrix(A, blocksize=(3, 2)), sp.csr_matrix(A, dtype="f4"):
            for compressed in False, True:
                with self.subTest(X.format, compressed=compressed):
                    self.same(saved(sp.save_npz, X, compressed))
        self.same(saved(np.savez, A))
        self.same(saved(np.savez, f=F, A=A), "file:A")

    def test_npy(self):
        for kind in "<f8", ">f8", ">f4", "<f2", np.longdouble:
            for order in "CF":
                with self.subTest(kind, order=order):
                    self.same(saved(np.save, np.array(A, kind, order=order)))

    def test_matlab(self):
        for keywords in {}, {"do_compression": True}, {"format": "4"}:
            for X in A, sp.csc_matrix(A):
                with self.subTest(keywords, sparse=sp.issparse(X)):
                    self.same(saved(scipy.io.savemat, {"B": X}, **keywords))
                    self.same(saved(scipy.io.savemat, {"f": F, "B": X}, **keywords), "file:B")
        problem = saved(scipy.io.savemat, {"Problem": {"name": "x", "A": sp.csc_matrix(A)}})
        self.same(problem)
        self.same(problem, "file:Problem.A")

    def test_petsc(self):
        for index in ">i4", ">i8":
            self.same(petsc(index, sp.csr_matrix(A)))
            self.same(petsc(index, F[:, 0], A, F[:, 1]))

    def test_transposed(self):
        self.same(saved(np.save, A.T), "file", "--transpose")
        scipy.io.mmwrite("M.mtx", sp.eye(6))
        self.refused(["load", "t", "-A", "file", "-M", "M.mtx"], saved(np.save, A.T), "--transpose")

    def test_refusals(self):
        csr = sp.csr_matrix(A)
        for content in (saved(np.save, 1j * A), saved(sp.save_npz, 1j * csr),
                        saved(scipy.io.savemat, {"A": 1j * csr}), petsc(">i4", 1j * csr)):
            self.wrong(content, "complex")
        for content in (saved(np.save, A), saved(sp.save_npz, csr), petsc(">i4", csr),
                        saved(scipy.io.savemat, {"A": csr})):
            self.wrong(content[:-9], "cut short")
        self.wrong(saved(np.save, A).replace(b"(6, 4), }        ", b"(6, 400000000), }"), "short")
        self.wrong(saved(np.save, np.zeros((2, 2, 2))), "three dimensions")
        self.wrong(saved(np.save, np.array(csr)), "save_npz")
        self.wrong(saved(np.save, np.array([[0, np.nan]])), "(0, 1), counted from 0, is NaN")
        self.wrong(saved(np.savez, f=F, A=A), "it has f, A")
        self.wrong(saved(scipy.io.savemat, {"f": F, "A": A}), "it has f, A")
        self.wrong(saved(scipy.io.savemat, {"A": A}), "it has A", "file:B")
        self.wrong(saved(np.save, A), "only .mat and .npz", "file:A")
        self.wrong(rows(A, " "), "file:1: not a Matrix Market file")
        text = io.StringIO()
        scipy.io.hb_write(text, sp.csc_matrix(K))
        self.wrong(text.getvalue(), "Harwell-Boeing")
        csr.indices[0] = 9
        self.wrong(saved(sp.save_npz, csr), "(0, 9), counted from 0, is out of range")


class Vectors(Case):
    SUBMIT = ["submit", "s", "--rhs", "file", "--method=direct", "-o", "z.npy"]

    def solves(self, content, expected=F):
        write(content)
        result = ctl(*self.SUBMIT)
        self.assertEqual(result.returncode, 0, result.stderr)
        np.testing.assert_allclose(K @ np.load("z.npy"), expected, atol=1e-10)

    def test_text(self):
        numbered = "".join(f"{i},{line}" for i, line in enumerate(rows(F, ",").splitlines(True)))
        for text in (rows(F, " "), rows(F, "\t", end="\r\n"), rows(F, ", "), rows(F.T, ","),
                     "\ufeffLoads of step 3\n\nfirst,second\n" + rows(F, ",") + ",\n,\n",
                     "# savetxt\n" + rows(F, "  ", lambda value: f"{value:.18e}".replace("e", "D")),
                     "a;b\n" + rows(F, ";", with_comma, ";\r\n"), rows(F, "\t", with_comma),
                     "sep=;\n" + rows(F, ";"), rows(F, ",", lambda v: f'"{with_comma(v)}"'),
                     ",0,1\n" + numbered, '"","a","b"\n' + numbered,
                     rows(F, ";").replace("-", "\u2212").replace("e\u2212", "e-"),
                     "".join(";" + line for line in rows(F, ";").splitlines(True))):
            for encoding in "utf-8", "utf-16", "utf-16-be":
                with self.subTest(text[:40], encoding=encoding):
                    self.solves(text.encode(encoding))

    def test_one_vector(self):
        f = F[:, :1]
        for content in (rows(f, ""), rows(f.T, " "), "f\n" + rows(f, "", with_comma),
                        rows(f.T, ";", with_comma), saved(np.save, f[:, 0])):
            with self.subTest(content[:40]):
                self.solves(content, f)

    def test_whole_numbers(self):
        X = np.arange(20).reshape(10, 2)
        self.refused(self.SUBMIT, rows(X, ",", "{:.0f}".format), "file:1: '0,1' is ambiguous")
        self.solves("sep=,\n" + rows(X, ",", "{:.0f}".format), X)
        self.solves("a,b\n" + rows(X, ",", "{:.0f}".format), X)
        for kind in "i1", ">i2", "<i4", ">i8":
            self.solves(saved(np.save, (X - 7).astype(kind)), X - 7)

    def test_binary(self):
        self.solves(saved(np.save, np.array(F, ">f8", order="C")))
        self.solves(saved(scipy.io.savemat, {"f": F}))
        self.solves(petsc(">i4", sp.csr_matrix(K), F[:, 0], F[:, 1]))

    def test_refusals(self):
        for text, cause in (("1\n2\nx3\n", "file:3: 'x3' is not a number"),
                            ("1.0x\n2\n", "file:1: '1.0x' is not a number"),
                            ("1 2\n3\n", "file:2: the line has 1 number, but the first has 2"),
                            ("a,b\nbad,2.5\n1.5,2\n", "file:2: 'bad' is not a number"),
                            ("b\n#N/A\n1\n", "file:2: '#N/A' is not a number"),
                            ("b,note\n1.5,fine\n", "file:2: 'fine' is not a number"),
                            ("1.5,,2\n", "file:1: field 2 is empty"),
                            ("nan\n1\n", "file:1: the value 'nan' is NaN"),
                            (" (1+2j)\n", "file:1: the values are complex"),
                            ("1,5;2.5\n", "both points and commas"),
                            ("1,250\t2\n3\t12,000\n", "between thousands"),
                            ("only\nwords\n", "file:1: no line of numbers"),
                            ("", "the file is empty"),
                            ("1\n2\n3\n", "file has 3 rows, but --rhs needs m + n = 10"),
                            ("%%MatrixMarket matrix coordinate real general\n10 2000000000 0\n",
                             "claims 2000000000 columns")):
            with self.subTest(text):
                self.refused(self.SUBMIT, text, cause)

    def test_output(self):
        readers = {"z.mtx": scipy.io.mmread, "z": scipy.io.mmread, "z.NPY": np.load,
                   "z.txt": np.loadtxt, "z.csv": lambda path: np.loadtxt(path, delimiter=",")}
        answers = []
        for path, read in readers.items():
            ctl("submit", "s", "--rhs=f.npy", "--method=direct", "-o", path).check_returncode()
            answers.append(read(path))
            np.testing.assert_array_equal(answers[-1], answers[0])
            ctl("submit", "s", "--rhs=f.npy", "--guess", path, "-o", "again").check_returncode()
        np.testing.assert_allclose(K @ answers[0], F, atol=1e-10)
        self.assertIn(b"use .mtx", ctl("submit", "s", "--rhs=f.npy", "-o", "z.mat").stderr)


if __name__ == "__main__":
    unittest.main()
