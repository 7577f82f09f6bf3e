"""What tricgctl says of the method: notices, warnings, advice and the factor."""
import json
import unittest

import numpy as np
import scipy.io
import scipy.sparse as sp

import files

setUpModule = files.start_daemon


def ctl(*words):
    done = files.ctl(*words)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def save(K, f):
    scipy.io.mmwrite("K.mtx", sp.coo_matrix(K))
    np.save("g.npy", f)
    return "-K", "K.mtx", "--rhs", "g.npy", "-o", "z.npy"


class Notices(unittest.TestCase):
    def test_a_notice_is_one_line_for_a_command(self):
        K = files.K.copy()
        K[0, 1] = 0.5
        flags = save(K, files.F)
        for words in [("solve", *flags), ("load", "general", *flags[:2]),
                      ("submit", "general", *flags[2:], "--json"), ("info", "general")]:
            status, out, err = ctl(*words)
            self.assertEqual((status, err.count("\n")), (0, 1), err)
            self.assertIn("general route", err)
        self.assertIn("rung      lu", out)
        np.testing.assert_allclose(K @ np.load("z.npy"), files.F, atol=1e-9)
        self.assertEqual(ctl("solve", *flags, "--method=deflated")[0], 1)

    def test_a_floating_body_draws_a_warning(self):
        K = np.array([[1., -1, 0, 0], [-1, 1, 0, 0], [0, 0, 2, 1], [0, 0, 1, 0]])
        for method in [], ["--method=direct"], ["--method=auto"]:
            status, out, err = ctl("solve", *save(K, K @ [1, 2, 3, 4]), "--json", *method)
            self.assertEqual(status, 0, err)
            self.assertTrue(json.loads(out)["singular"])
            self.assertEqual(err.count("may not be unique"), 1)
            self.assertNotIn("--method", err)

    def test_info_shows_the_method_and_the_factor(self):
        ctl("load", "d", "-A", "A.mtx", "--method", "direct")
        self.assertEqual(ctl("submit", "d", "--rhs", "f.npy", "-o", "z.npy")[2], "")
        for words in ["method    direct", "M and N are not factored",
                      "ldl in double precision, 0 raised pivots; inertia: 6 positive, 4 negative"]:
            self.assertIn(words, ctl("info", "d")[1])
        self.assertEqual(ctl("update", "d", "--method", "auto")[0], 0)
        self.assertIn("method    auto", ctl("info", "d")[1])
        self.assertEqual(ctl("solve", "--help")[1].count("  --method "), 1)

    def test_the_method_in_use_is_never_advised(self):
        for method in "deflated", "direct", "auto":
            ctl("load", method, "-A", "A.mtx", "--method", method)
            status, _, err = ctl("submit", method, "--rhs", "f.npy", "-o", "z.npy", "--rtol=1e-30")
            self.assertEqual(status, 3)
            self.assertEqual("--method" in err, method == "deflated", err)

    def test_a_file_says_how_many_solves_are_coming(self):
        random = np.random.default_rng(1)
        rows = np.repeat(np.arange(1000), 4)
        sp.save_npz("random", sp.coo_matrix((random.normal(size=4000),
                                             (rows, random.integers(1000, size=4000)))))
        for columns, flags, inverse in [(1, [], "tricg"), (200, [], "ldl"),
                                        (1, ["--expect-solves=200"], "ldl")]:
            np.save("b.npy", random.normal(size=(1000, columns)))
            out = ctl("solve", "-A=random.npz", "-b=b.npy", "-o=z.npy", "--method=auto", "--json",
                      *flags)[1]
            self.assertEqual(json.loads(out.splitlines()[0])["inverse"], inverse)


if __name__ == "__main__":
    unittest.main()
