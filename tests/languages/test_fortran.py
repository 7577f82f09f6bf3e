"""Each program in fortran/ checks some calls of the module, on a daemon of its own."""
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import tricg

PROGRAMS = Path(__file__).resolve().with_name("fortran")
MODULE = PROGRAMS.parents[2] / "client/fortran/tricg.f90"
LIBRARY = Path(os.environ["TRICG_CLIENT_LIBRARY"])
GFORTRAN = ["gfortran", "-std=f2008", "-Wall", "-Wextra", "-Werror", "-g", "-O2",
            "-fcheck=all,no-array-temps", "-ffree-line-length-100"]


@unittest.skipUnless(shutil.which("gfortran"), "there is no gfortran")
class Fortran(unittest.TestCase):
    def test_each_program(self):
        with tempfile.TemporaryDirectory() as folder:
            subprocess.check_call([*GFORTRAN, "-c", MODULE, PROGRAMS / "checks.f90"], cwd=folder)
            for name in "calls", "background", "progress", "many", "conflict", "findings":
                with self.subTest(name), tricg.connect(private=True) as daemon:
                    subprocess.check_call([*GFORTRAN, PROGRAMS / f"{name}.f90", "tricg.o",
                                           "checks.o", LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}"],
                                          cwd=folder)
                    subprocess.check_call([Path(folder, "a.out"), daemon.url],
                                          env={**os.environ, "TRICG_URL": daemon.url})


if __name__ == "__main__":
    unittest.main()
