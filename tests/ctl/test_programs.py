"""Files written by users' own programs, of those that are installed."""
import importlib.util
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

import numpy as np

from files import A, F, K, Case, ctl, start_daemon

f = F[:, :1]


def setUpModule():
    start_daemon()
    for name, X in {"A": A, "F": F, "K": K}.items():
        np.savetxt(name + ".in", X)


def run(script, name, *command):
    Path(name).write_text(script)
    subprocess.run([*command, name], check=True, stdout=subprocess.DEVNULL, timeout=120)


def needs(program):
    return unittest.skipUnless(shutil.which(program) or importlib.util.find_spec(program), program)


class Programs(Case):
    def named(self, **files):
        for name, cause in files.items():
            with self.subTest(name):
                self.refused(self.SUBMIT, Path(name), cause)

    @needs("pandas")
    def test_pandas(self):
        import pandas as pd
        frames = [pd.DataFrame(F), pd.DataFrame(F, range(30, 20, -1), ["load a", "load b"]),
                  pd.DataFrame(F, pd.date_range("2024-01-01", periods=10, freq="H")),
                  pd.DataFrame(F, pd.MultiIndex.from_product([["u", "p"], range(5)]))]
        for frame in frames:
            for keywords in {}, {"sep": "\t"}, {"sep": ";", "decimal": ","}, {"sep": " "}:
                with self.subTest(frame.to_csv(**keywords)[:60]):
                    unsure = keywords == {"sep": " "} and frame is frames[1]
                    self.solves(frame.to_csv(**keywords), warning="as an index" if unsure else None)
        self.solves(pd.Series(F[:, 0]).to_csv(), f)
        self.same(pd.DataFrame(A).to_csv())
        frames[0].to_pickle("pickled")
        Path("printed").write_text(str(frames[0][0]))
        Path("array").write_text(str(F))
        frames[0].to_json("json")
        self.named(pickled="pickle", printed="to_csv", array="numpy.save", json="JSON")

    @needs("Rscript")
    def test_r(self):
        run('''X <- as.matrix(read.table("F.in")); A <- as.matrix(read.table("A.in"))
               write.table(X, "1"); write.csv(X, "2"); write.csv2(X, "3")
               write.table(X, "4", quote = FALSE); write.table(X, "5", sep = "\\t", col.names = NA)
               rownames(X) <- letters[1:10]; write.table(X, "6", sep = ","); write.csv(X, "7")
               write.table(A, "matrix"); write(X[, 1], "wrapped", 4)
               saveRDS(X, "rds"); save(X, file = "data"); dput(X, "code")
               capture.output(unname(X), file = "printed")''', "save.R", "Rscript")
        for name in "1234567":
            self.solves(Path(name), warning="taken as an index" if name == "4" else None)
        self.same(Path("matrix"))
        self.solves(Path("wrapped"), f)
        self.named(rds="RDS", data="RData", code="R code", printed="write.csv")

    @needs("octave-cli")
    def test_octave(self):
        run('''D = load("A.in"); S = sparse(D); X = load("F.in"); s.A = S; s.in.X = X; L = S != 0;
               c = {D, "text"}; r = 1:10; I = 2 * eye(10); n = int32([r; -r]'); z = 1i * X;
               save one S; save text c s D S r I n z; save -v7 v7 L S c s; save -v4 v4 S X
               save -binary binary X; save -hdf5 hdf5 X
               [i, j, v] = find(S); T = [i, j, v]; save -ascii -double list T''',
            "keep.m", "octave-cli", "--no-init-file", "--no-history")
        self.same(Path("one"))
        for name in "text:D", "text:S", "text:s", "v7:S", "v7:s.A", "v4:S":
            self.same(Path(name.split(":")[0]), "file:" + name.split(":")[1])
        self.same(Path("list"), "file", "--triplets")
        count = np.arange(1, 11)[:, None]
        for name, expected in (("text:s.in.X", F), ("v7:s.in.X", F), ("text:r", count),
                               ("text:I", 2 * np.eye(10)), ("text:n", np.c_[count, -count])):
            ctl("submit", "s", "--rhs", name, "--method=direct", "-o=z.npy").check_returncode()
            np.testing.assert_allclose(K @ np.load("z.npy"), expected, atol=1e-10)
        self.wrong(Path("text"), "it has s.A, s.in.X, D, S, r, I, n, z")
        self.wrong(Path("text"), "complex", "file:z")
        self.wrong(Path("v7"), "save double(A)", "file:L")
        self.wrong(Path("one").read_bytes()[:-12], "cut short")
        self.named(binary="save -v7", hdf5="save -v7")

    @needs("FreeFem++-nw")
    def test_freefem(self):
        run('''real[int, int] D(6, 4), E(10, 10), X(10, 2);
               macro fill(Y, name) {
                   ifstream file(name);
                   for (int i = 0; i < Y.n; i++) for (int j = 0; j < Y.m; j++) file >> Y(i, j);
               } //
               macro keep(Y, name) { ofstream file(name); file << Y << endl; } //
               fill(D, "A.in") fill(E, "K.in") fill(X, "F.in")
               matrix S = D, H = E;
               keep(D, "dense") keep(S, "coo") S.CSR; keep(S, "morse")
               set(H, sym = 1, solver = CG); keep(H, "half") H.CSR; keep(H, "halfmorse")
               real[int] u = X(:, 0), v = X(:, 1);
               keep(u << endl << v, "two")''',
            "save.edp", "FreeFem++-nw", "-v", "0", "-ns")
        for name in "dense", "coo", "morse":
            self.same(Path(name))
            self.wrong(Path(name).read_text().rstrip().rsplit("\n", 1)[0], "cut short")
        for name in "half", "halfmorse":
            self.assertLess(len(Path(name).read_text().splitlines()), np.count_nonzero(K))
            self.assembles(Path(name))
        self.solves(Path("two"))

    @needs("petsc4py")
    def test_petsc(self):
        run('''if True:
            import numpy as np
            from petsc4py import PETSc
            K, F = np.loadtxt("K.in"), np.loadtxt("F.in")
            for form in "DEFAULT", "ASCII_MATLAB", "ASCII_INDEX":
                viewer = PETSc.Viewer().createASCII(form)
                viewer.pushFormat(getattr(PETSc.Viewer.Format, form))
                for column in F.T:
                    PETSc.Vec().createWithArray(column.copy()).view(viewer)
                viewer.destroy()
            PETSc.Vec().createWithArray(F[:, 0] / 3).view(PETSc.Viewer().createASCII("rounded"))
            for order in 1, 2:
                S = PETSc.Mat().createSBAIJ((10, 10), order, nnz=5)
                S.setOption(PETSc.Mat.Option.IGNORE_LOWER_TRIANGULAR, True)
                S.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, False)
                for i, j in zip(*K.nonzero()):
                    S[i, j] = K[i, j]
                S.assemble()
                S.view(PETSc.Viewer().createBinary(f"sbaij{order}", "w"))
            S.view(PETSc.Viewer().createASCII("printed"))''', "save.py", sys.executable)
        for name in "DEFAULT", "ASCII_MATLAB", "ASCII_INDEX":
            self.solves(Path(name))
        rounded = [[float(f"{value / 3:g}")] for value in F[:, 0]]
        self.solves(Path("rounded"), rounded, warning="rounded to 6 digits")
        for name in "sbaij1", "sbaij2":
            self.assembles(Path(name), warning="SBAIJ")
        self.named(printed="binary:FILE")

    @needs("gfortran")
    def test_fortran(self):
        run('''double precision :: b(10) = 1.5
               namelist /load/ b
               b(9) = -2
               write (10, nml=load)
               write (11, '(3d24.16)') b
               write (12) b
               end''', "save.f90", "gfortran", "-o", "save")
        subprocess.run(["./save"], check=True)
        for name in "fort.10", "fort.11":
            self.solves(Path(name), np.array([[1.5] * 8 + [-2, 1.5]]).T)
        self.named(**{"fort.12": "unformatted"})


if __name__ == "__main__":
    unittest.main()
