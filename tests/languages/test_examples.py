"""Each example gives what SciPy does, and the manual's snippets are taken from the examples."""
import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
import unittest
from pathlib import Path

import numpy as np

import tricg

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "client/examples"
BUILT = Path(os.environ["TRICG_BUILD_DIR"], "client/examples")


def pressure():
    A = 2 * (np.eye(199, 200, 1) - np.eye(199, 200))
    K = np.block([[np.eye(199), A], [A.T, -np.eye(200)]])
    z = np.r_[np.zeros(199), np.exp(-0.01 * (np.arange(200) - 50) ** 2)]
    for _ in range(20):
        z = np.linalg.solve(K, np.r_[z[:199], -z[199:]])
    return z[199 + 90]


class Examples(unittest.TestCase):
    def run_example(self, *command):
        with tricg.connect(private=True) as daemon:
            output = subprocess.check_output(command, env={**os.environ, "TRICG_URL": daemon.url})
        self.assertAlmostEqual(float(output.split()[-1]), pressure(), delta=1e-6)
        return output

    def test_c(self):
        for name, *words in (["client"], ["overlap"], ["library"], ["library", "products"],
                             ["server"]):
            with self.subTest(name):
                self.run_example(BUILT / f"wave-{name}", *words)

    def test_python(self):
        self.run_example(sys.executable, EXAMPLES / "sound.py")

    @unittest.skipUnless(shutil.which("gfortran"), "there is no gfortran")
    def test_fortran(self):
        for source in EXAMPLES / "wave.f90", EXAMPLES / "wave-overlap.f90":
            with tempfile.TemporaryDirectory() as folder:
                library = Path(os.environ["TRICG_CLIENT_LIBRARY"])
                subprocess.check_call(
                    ["gfortran", "-std=f2008", "-Wall", "-Wextra", "-Werror", "-fcheck=all",
                     "-ffree-line-length-100", ROOT / "client/fortran/tricg.f90", source, library,
                     f"-Wl,-rpath,{library.parent}"], cwd=folder)
                self.run_example(Path(folder, "a.out"))

    @unittest.skipUnless("OCTAVE" in os.environ, "the Octave package is not built")
    def test_octave(self):
        self.run_example(os.environ["OCTAVE"], "--norc", "--no-history", EXAMPLES / "tube.m")

    def test_snippets(self):
        def bare(text):
            return [line.strip() for line in text.splitlines() if line.strip()]

        sources = ["\n".join(bare(path.read_text())) for path in EXAMPLES.glob("*.*")]
        pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
        fenced = re.compile(r"```(?:c|python|fortran|matlab)\n(.*?)```", re.DOTALL)
        snippets = [textwrap.dedent(code) for page in pages
                    for code in fenced.findall(page.read_text())]
        self.assertGreaterEqual(len(snippets), 4)
        for snippet in snippets:
            self.assertTrue(any("\n".join(bare(snippet)) in source for source in sources), snippet)


if __name__ == "__main__":
    unittest.main()
