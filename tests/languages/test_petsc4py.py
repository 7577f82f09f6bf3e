"""petsc4py's matrices and vectors, given to the Python package as they are."""
import importlib.util
import os
import subprocess
import sys
import unittest
from unittest import mock

import numpy as np
import scipy.sparse as sp
from numpy.testing import assert_allclose

import tricg
from daemons import grid_system
from mpi import ENVIRONMENT

if not importlib.util.find_spec("petsc4py"):
    sys.exit(77)  # meson's "skipped"
os.environ.update(ENVIRONMENT)
PETSc = importlib.import_module("petsc4py.PETSc")

A, M, N = grid_system(4)
K = sp.bmat([[M, A], [A.T, -N]], "csr")
F = np.random.default_rng(0).standard_normal(32)
Z = np.linalg.solve(K.toarray(), F)


def mat(X, kind="aij", block=1):
    made = PETSc.Mat().create(PETSc.COMM_SELF)
    made.setSizes(X.shape, block)
    made.setType(kind)
    made.setUp()
    entries = sp.coo_matrix(sp.triu(X) if "sbaij" in kind else X)
    for i, j, value in zip(entries.row, entries.col, entries.data):
        made.setValue(i, j, value)
    made.assemble()
    return made


def nest(blocks, **places):
    return PETSc.Mat().createNest(blocks, comm=PETSc.COMM_SELF, **places)


def vec(values):
    return PETSc.Vec().createWithArray(values.copy(), comm=PETSc.COMM_SELF)


class Petsc(unittest.TestCase):
    def assert_solves(self, X, f=F, z=Z):
        assert_allclose(tricg.solve(X, f, rtol=1e-12), z, atol=1e-10)

    def test_each_type_of_matrix_is_taken_and_left_as_it_was(self):
        for kind in "seqaij", "mpiaij", "seqbaij", "mpibaij", "seqsbaij", "mpisbaij", "seqdense":
            for block in 1, 2:
                with self.subTest(kind=kind, block=block):
                    X = mat(K, kind, block)
                    self.assert_solves(X, vec(F))
                    self.assertEqual(X.getType(), kind)
                    assert_allclose((X * vec(Z)).array, F, atol=1e-12)

    def test_nests(self):
        blocks = [[mat(M, "sbaij"), mat(A)], [PETSc.Mat().createTranspose(mat(A)), mat(-N)]]
        self.assert_solves(nest(blocks), PETSc.Vec().createNest([vec(F[:16]), vec(F[16:])]))

        places = [PETSc.IS().createStride(16, first, 2, PETSc.COMM_SELF) for first in (0, 1)]
        order = np.arange(32).reshape(2, 16).T.ravel()
        self.assert_solves(nest(blocks, isrows=places, iscols=places), F[order], Z[order])

        blocks[1][1] = None
        self.assert_solves(nest(blocks), np.r_[M @ Z[:16] + A @ Z[16:], A.T @ Z[:16]])

    def test_blocks_guesses_and_columns(self):
        with tricg.connect(private=True, workers=1, rtol=1e-12) as daemon:
            system = daemon.load(A=mat(A), M=mat(2 * M), N=mat(N, "sbaij"))
            system.update(M=mat(M, "sbaij"))
            assert_allclose(system.solve(vec(F[:16]), vec(F[16:])).z, Z, atol=1e-10)
            self.assertEqual(system.solve(f=vec(F), guess=vec(Z), rtol=1e-8).iterations, 0)
            results = system.solve_many(mat(np.outer(F, [1, 2]), "dense"))
            assert_allclose(results[1].z, 2 * Z, atol=1e-10)

    def test_what_has_no_entries_is_refused(self):
        changed, factored = mat(M), mat(K)
        changed.setValue(0, 0, 1)
        shell = PETSc.Mat().createPython(K.shape, object(), PETSc.COMM_SELF)
        self.addCleanup(shell.destroy)  # petsc4py crashes if that is left until Python has ended
        ordering = factored.getOrdering("natural")
        factored.factorLU(*ordering)
        for words, X in (("K is not assembled", changed),
                         (r"block \(0, 0\) of K is not assembled",
                          nest([[changed, mat(A)], [mat(A.T), None]])),
                         ("not set up", PETSc.Mat()),
                         ("cannot give the entries", factored),
                         ("no entries", shell)):
            self.assertRaisesRegex(tricg.InvalidInput, words, tricg.solve, X, F)

    def test_a_conversion_that_loses_an_entry_is_caught(self):
        lossy = K.tolil()
        lossy[0, 1] = lossy[1, 0] = 0
        with mock.patch("tricg._petsc._entries", return_value=lossy.tocsr()):
            self.assertRaisesRegex(tricg.InvalidInput, "do not match", tricg.solve, mat(K), F)

    def test_what_is_spread_over_ranks_is_refused_on_each(self):
        code = """if True:
            import sys, tricg
            from petsc4py import PETSc
            K = PETSc.Mat().createDense((4, 4))
            K.setUp()
            K.assemble()
            for arguments in (K, [1] * 4), ([[2, 1], [1, -1]], K.createVecRight()):
                try:
                    tricg.solve(*arguments)
                except tricg.InvalidInput as error:
                    sys.stdout.write(f"{error}\\n")
            """
        output = subprocess.check_output(["mpirun", "-n", "2", sys.executable, "-c", code],
                                         env=ENVIRONMENT, text=True, timeout=200)
        for name in "Kf":
            self.assertEqual(output.count(f"{name} is spread over 2 ranks"), 2, output)


if __name__ == "__main__":
    unittest.main()
