"""Systems that finite element programs and optimisers assembled, from their files as they are."""
import json
import os
import subprocess
import sys
import tempfile
import unittest

import numpy as np

from systems import DATA, recorded, simulations

# The steps of CG on the Schur complement, undeflated and from cold, under the better of the weights
# `diagonal` and `schur`, in a SciPy model of the method.
MODEL_STEPS = {
    "biot-pressure-bc": 12, "biot-sealed-no-storage": 19, "biot-si": 13, "cahn-hilliard": 6,
    "control": 14, "darcy-reservoir": 6, "freefem-rows-zeroed": 19, "freefem-tgv": 21,
    "herrmann": 25, "maxwell-si": 12, "mixed-heat": 12, "mixed-poisson": 14, "qp-absent-bound": 10,
    "qp-tiny-regularisation": 13, "stokes-cavity": 21, "stokes-negated": 21, "stokes-outflow": 21,
    "stokes-p1p1": 17, "stokes-water-si": 10,
}


METHODS = [], ["--method", "direct"], ["--method", "auto"]


class Recorded(unittest.TestCase):
    collection: str

    def solve(self, S, *flags):
        """Every column must converge and be right. Returns their iterations, and standard error."""
        files = DATA / self.collection / S.name
        with tempfile.TemporaryDirectory() as folder:
            run = subprocess.run(
                [os.environ["TRICGCTL"], "solve", "-K", files / "K.mtx.gz", "--rhs",
                 files / "rhs.mtx.gz", "-o", "z.npy", "--json", *flags],
                cwd=folder, capture_output=True, text=True)
            self.assertEqual(run.returncode, 0, run.stderr)
            Z = np.load(folder + "/z.npy").reshape(S.F.shape)
        reports = [json.loads(line) for line in run.stdout.splitlines()]
        self.assertEqual([report["status"] for report in reports], ["converged"] * S.F.shape[1])
        error = np.max([S.error(Z[:, j], j) for j in range(S.F.shape[1])])
        steps = [report["iterations"] for report in reports]
        print(f"{S.name:32}{' '.join(flags):31}{reports[0]['weight']:9}{error:.0e} {steps}")
        self.assertLessEqual(error, 1e-5)
        return steps, run.stderr


class Simulations(Recorded):
    collection = "simulations"

    def solve_quietly(self, S, *flags):
        steps, remarks = self.solve(S, *flags)
        self.assertEqual(remarks, "")
        return steps

    def test_every_field_by_every_method(self):
        for S in simulations():
            for method in "deflated", "direct", "auto":
                with self.subTest(S.name, method=method):
                    self.solve_quietly(S, "--history=0", "--method", method)

    def test_each_step_from_the_ones_before(self):
        for S in simulations():
            for flags in METHODS:
                with self.subTest(S.name, flags=flags):
                    self.solve_quietly(S, *flags)

    def test_the_chosen_weight_is_a_good_one(self):
        for S in simulations():
            with self.subTest(S.name):
                steps = self.solve_quietly(S, "--history=0", "--weight", "auto")
                self.assertLessEqual(max(steps[1:]), 1.5 * MODEL_STEPS.get(S.name, np.inf))


class Programs(Recorded):
    """These may draw a notice that a factor took over, or a warning of a null vector."""

    collection = "programs"

    def test_every_field_by_every_method(self):
        systems = list(recorded(self.collection))
        self.assertTrue(systems, f"{DATA / self.collection} has no systems")
        for S in systems:
            for flags in METHODS:
                with self.subTest(S.name, flags=flags):
                    self.solve(S, *flags)


if __name__ == "__main__":
    if not (DATA / "simulations").is_dir():
        sys.exit(77)
    unittest.main()
