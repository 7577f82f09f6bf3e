"""The tutorial's FreeFEM script gives the flow that FreeFEM's own solver does, in a closed loop."""
import shutil
import sys
import tempfile
import unittest

import numpy as np

import page

STEPS = 20
PROMISED = 1e-6  # of each field, at an rtol of 1e-8


def record(script, command):
    """What it prints, and each step's velocity and pressure."""
    with tempfile.TemporaryDirectory() as folder:
        keep = "".join(
            f'{{ fespace V(channel, {element}); V field = {name}; '
            f'ofstream file("{folder}/{name}", append); file.precision(17); '
            'for [i, value : field[]] file << value << " "; file << endl; }\n'
            for name, element in (("u1", "P2"), ("u2", "P2"), ("p", "P1")))
        script = script.replace("cells = 40", "cells = 12").rstrip().removesuffix("}") + keep + "}"
        printed = page.run(script, command)
        u1, u2, p = (np.loadtxt(f"{folder}/{name}") for name in ("u1", "u2", "p"))
    return printed, {"velocity": np.c_[u1, u2], "pressure": p}


class Files(unittest.TestCase):
    def test_each_field_at_each_step(self):
        _, own = record(*page.freefem_alone())
        printed, ours = record(*page.through_files())
        self.assertEqual(printed.count(" converged "), STEPS)
        for field in own:
            gaps, sizes = (np.linalg.norm(X, axis=1)
                           for X in (ours[field] - own[field], own[field]))
            print(f"{field}: the worst step is off by {np.max(gaps / sizes):.1e}")
            self.assertEqual(len(gaps), STEPS)
            np.testing.assert_array_less(gaps, PROMISED * sizes, field)


if __name__ == "__main__":
    if not shutil.which("FreeFem++-nw"):
        sys.exit(page.SKIPPED)
    unittest.main()
