"""Systems that FEniCSx, FreeFEM and optimisers assembled, from their files and with no flag."""
import json
import os
import subprocess
import sys
import tempfile
import unittest

import numpy as np

from systems import DATA, simulations

# The steps of CG on the Schur complement, undeflated and from cold, under the better of the weights
# `diagonal` and `schur`, in a SciPy model of the method.
MODEL_STEPS = {
    "biot-pressure-bc": 12, "biot-sealed-no-storage": 19, "biot-si": 13, "cahn-hilliard": 6,
    "control": 14, "darcy-reservoir": 6, "freefem-rows-zeroed": 19, "freefem-tgv": 21,
    "herrmann": 25, "maxwell-si": 12, "mixed-heat": 12, "mixed-poisson": 14, "qp-absent-bound": 10,
    "qp-tiny-regularisation": 13, "stokes-cavity": 21, "stokes-negated": 21, "stokes-outflow": 21,
    "stokes-p1p1": 17, "stokes-water-si": 10,
}


class Simulations(unittest.TestCase):
    def solve(self, S, *flags):
        """Each column from cold. Returns their iterations."""
        files = DATA / "simulations" / S.name
        with tempfile.TemporaryDirectory() as folder:
            run = subprocess.run(
                [os.environ["TRICGCTL"], "solve", "-K", files / "K.mtx.gz", "--rhs",
                 files / "rhs.mtx.gz", "-o", "z.npy", "--json", "--history=0", *flags],
                cwd=folder, capture_output=True, text=True)
            self.assertEqual((run.returncode, run.stderr), (0, ""))
            Z = np.load(folder + "/z.npy")
        reports = [json.loads(line) for line in run.stdout.splitlines()]
        error = np.max([S.error(Z[:, j], j) for j in range(S.F.shape[1])])
        steps = [report["iterations"] for report in reports]
        print(f"{S.name:24}{' '.join(flags):19}{reports[0]['weight']:9}{error:.0e} {steps}")
        self.assertLessEqual(error, 1e-5)
        return steps

    def test_every_field_by_every_method(self):
        for S in simulations():
            for method in "deflated", "direct", "auto":
                with self.subTest(S.name, method=method):
                    self.solve(S, "--method", method)

    def test_the_chosen_weight_is_a_good_one(self):
        for S in simulations():
            with self.subTest(S.name):
                steps = self.solve(S, "--weight", "auto")
                self.assertLessEqual(max(steps[1:]), 1.5 * MODEL_STEPS.get(S.name, np.inf))


if __name__ == "__main__":
    if not (DATA / "simulations").is_dir():
        sys.exit(77)
    unittest.main()
