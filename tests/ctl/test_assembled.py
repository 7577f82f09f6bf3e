"""Closed cavities as a program assembles them, and the fields that are found in them."""
import json
import unittest

import numpy as np
import scipy.sparse as sp

import files

setUpModule = files.start_daemon

CELLS = 12
FACES = CELLS * (CELLS + 1)


def staggered_cavity():
    """The Laplacian and gradient on all faces, and which faces are walls. Entries are integers."""
    def line(points):
        return sp.diags([-1., 2, -1], [-1, 0, 1], (points, points))

    cells, step = sp.eye(CELLS), sp.eye(CELLS + 1, CELLS) - sp.eye(CELLS + 1, CELLS, -1)
    M = sp.block_diag([sp.kronsum(line(CELLS + 1), line(CELLS)),
                       sp.kronsum(line(CELLS), line(CELLS + 1))])
    A = sp.vstack([sp.kron(cells, step), sp.kron(step, cells)])
    return M.tocsr(), A.tocsr(), A @ np.ones(CELLS**2) != 0


def run(*words, K):
    sp.save_npz("K.npz", sp.csr_matrix(K))
    done = files.ctl(*words, "-K", "K.npz", "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def sizes(K):
    found = run("load", "found", "--replace", K=K)
    return found["m"], found["n"]


class Assembled(unittest.TestCase):
    def test_a_small_mean_pressure_that_only_penalties_hold(self):
        M, A, walls = staggered_cavity()
        lid = np.zeros(2 * FACES)
        lid[1:CELLS] = 1  # by symmetry, it gives the pressure no mean
        inner = sp.bmat([[M[~walls][:, ~walls], A[~walls]], [A[~walls].T, None]]).toarray()
        p = np.linalg.lstsq(inner, np.r_[lid[~walls], np.zeros(CELLS**2)], rcond=1e-12)[0]
        for penalty in 1e12, 1e13, 1e14:
            for mean in 2.**-12, 2.**-16:
                np.save("g.npy", np.r_[lid + A @ np.full(CELLS**2, mean), np.zeros(CELLS**2)])
                K = sp.bmat([[M + sp.diags(penalty * walls), A], [A.T, None]])
                result = run("solve", "--rhs=g.npy", "-o=z.npy", K=K)
                exact, found = p[-CELLS**2:] + mean, np.load("z.npy")[2 * FACES:, 0]
                error = np.linalg.norm(found - exact) / np.linalg.norm(exact)
                self.assertLessEqual(error, min(result["y_error"] + 1e-10, 1e-5), (penalty, mean))

    def test_a_coriolis_term_does_not_mix_the_fields(self):
        M, A, _ = staggered_cavity()
        turn = sp.eye(2 * FACES, k=FACES) - sp.eye(2 * FACES, k=-FACES)
        K = sp.bmat([[M + turn, A], [A.T, None]])
        self.assertEqual(sizes(K), (2 * FACES, CELLS**2))

    def test_unconnected_parts_agree_on_the_negated_rows(self):
        M, A = sp.diags([0., 1, 1]), sp.eye(3, 4) + sp.eye(3, 4, 3)
        self.assertEqual(sizes(sp.bmat([[M, A], [-A.T, sp.eye(4)]])), (3, 4))


if __name__ == "__main__":
    unittest.main()
