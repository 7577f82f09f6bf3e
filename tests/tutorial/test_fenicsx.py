"""The tutorial's two routes give the flow that the program's own MUMPS does.

The loop is closed: each run feeds on its own answers, so errors have twenty steps to grow.
"""
import importlib.util
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

import page

CELLS, STEPS = 32, 20
PROMISED = 1e-6  # of each field, at an rtol of 1e-8


def record(program, command):
    with tempfile.TemporaryDirectory() as folder:
        output = f"{folder}/fields.npz"
        page.run(program, command, [str(Path(__file__).resolve().with_name("record.py"))],
                 [str(CELLS), str(STEPS), output])
        with np.load(output) as saved:
            return dict(saved)


class Routes(unittest.TestCase):
    def check(self, route, solver, ranks):
        own, ours = record(page.PROGRAM, "python3 jet.py"), record(*route)
        self.assertEqual(own["solver"], "preonly")
        self.assertEqual((str(ours["solver"]).split(".")[0], ours["ranks"]), (solver, ranks))
        for field in "velocity", "pressure":
            gaps, sizes = (np.linalg.norm(X, axis=(1, 2))
                           for X in (ours[field] - own[field], own[field]))
            print(f"{field}: the worst step is off by {np.max(gaps / sizes):.1e}")
            self.assertEqual(len(gaps), STEPS)
            np.testing.assert_array_less(gaps, PROMISED * sizes, field)
        self.assertRegex(page.run(*route, after=["--cells=8", "--steps=2"]), "whole run: ")

    def test_python(self):
        self.check(page.through_python(), "tricg", 1)

    def test_petsc(self):
        self.check(page.through_petsc(), "tricgdr", 2)


if __name__ == "__main__":
    if not importlib.util.find_spec("dolfinx"):
        sys.exit(page.SKIPPED)
    unittest.main()
