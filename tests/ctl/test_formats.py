"""Files as NumPy, SciPy, PETSc, spreadsheets and people write them, through tricgctl."""
import io
import struct
import unittest

import numpy as np
import scipy.io
import scipy.sparse as sp

from files import A, F, K, Case, ctl, petsc, rows, saved, start_daemon, with_comma, write

setUpModule = start_daemon


class Matrices(Case):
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

    def test_matlab_4_need_not_be_sorted_or_little_endian(self):
        X = sp.coo_matrix(A)  # by rows
        listed = np.c_[np.r_[X.row + 1, 6], np.r_[X.col + 1, 4], np.r_[X.data, 0]]
        for order, machine in ("<", 0), (">", 1000):
            for kind, values in (0, A), (2, listed):
                content = (struct.pack(order + "5i", machine + kind, *values.shape, 0, 2) + b"A\0" +
                           values.astype(order + "f8").tobytes("F"))
                self.same(content)
                self.wrong(content[:4] + struct.pack(order + "i", 60 << 20) + content[8:], "short")

    def test_matlab_neighbours_are_not_parsed(self):
        def element(kind, data):
            return struct.pack("<2I", kind, len(data)) + data + bytes(-len(data) % 8)

        def array(kind, *parts):
            return element(14, element(6, struct.pack("<2I", kind, 0)) + b"".join(parts))
        good = saved(scipy.io.savemat, {"A": sp.csc_matrix(A)})
        shape = element(5, struct.pack("<2i", 8, 1))
        opaque = array(17, element(1, b"words"), element(1, b"MCOS"), element(1, b"string"))
        subsystem = array(9, shape, element(1, b""), element(2, bytes(8)))
        self.same(good[:128] + opaque + good[128:] + subsystem)
        short = array(6, shape, element(1, b"f"), element(9, bytes(8)))
        self.same(good[:128] + short + good[128:] + short[:-3], "file:A")
        self.wrong(good + short, "do not fit its sizes", "file:f")
        self.wrong(good + opaque, "not a matrix of numbers", "file:words")
        self.same(saved(scipy.io.savemat, {"A": 2 * A}) + good[128:], "file:A")

    def test_petsc_symmetric_blocks(self):
        for order in 1, 2, 5:
            block = np.arange(10) // order
            row, col = np.nonzero(block[:, None] <= block)
            upper = petsc(">i4", sp.csr_matrix((K[row, col], (row, col))))
            self.assembles(upper, warning="SBAIJ")
            self.assembles(upper, "--one-triangle")
        self.assembles(petsc(">i4", sp.csr_matrix(K)))

    def test_petsc_dirichlet_rows_are_no_triangle(self):
        X = K.copy()
        X[0, 4] = X[4, 0] = 0.5
        X[5:] = np.diag(np.diag(K))[5:]
        write(petsc(">i4", sp.csr_matrix(X)))
        ctl("solve", "-K=file", "--rhs=f.npy", "--method=direct", "-o=z.npy").check_returncode()
        np.testing.assert_allclose(X @ np.load("z.npy"), F, atol=1e-10)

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
        self.wrong("%MatrixMarkt matrix array real\n", "file:1: not a Matrix Market file")
        text = io.StringIO()
        scipy.io.hb_write(text, sp.csc_matrix(K))
        self.wrong(text.getvalue(), "Harwell-Boeing")
        csr.indices[0] = 9
        self.wrong(saved(sp.save_npz, csr), "(0, 9), counted from 0, is out of range")


class Vectors(Case):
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
        self.solves("sep=,\n" + rows(X, ",", "{:.0f}".format), X, "--dense")
        self.solves("a,b\n" + rows(X, ",", "{:.0f}".format), X, warning="index")
        for kind in "i1", ">i2", "<i4", ">i8":
            self.solves(saved(np.save, (X - 7).astype(kind)), X - 7)

    def test_sparse_arrays_of_one_dimension(self):
        at = np.flatnonzero(F[:, 0])
        for form, arrays in (("csr", {"indptr": [0, len(at)], "indices": at}),
                             ("coo", {"row": 0 * at, "col": at}), ("coo", {"coords": [at]})):
            self.solves(saved(np.savez, format=form, shape=[10], data=F[at, 0], **arrays), F[:, :1])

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
