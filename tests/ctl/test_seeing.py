"""Progress, traces, plots, vectors, model problems, suggestions and completion."""
import json
import os
import pty
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import scipy.io
import scipy.linalg
import scipy.sparse as sp

CTL = os.environ["TRICGCTL"]
COMPLETION = Path(__file__).resolve().parents[2] / "deploy/completion.bash"
NAME = "<flow> & $(touch bad)"
SVG = "{http://www.w3.org/2000/svg}"


def ctl(*words):
    return subprocess.run([CTL, *words], capture_output=True, text=True)


def setUpModule():
    folder = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(folder.cleanup)
    os.chdir(folder.name)
    os.environ.update(TRICG_URL="ipc://socket", TERM="xterm")
    daemon = subprocess.Popen([os.environ["TRICGD"], "--ready-fd=1", "--exit-with-parent",
                               "--log-level=error"], stdout=subprocess.PIPE)
    unittest.addModuleCleanup(daemon.communicate)
    unittest.addModuleCleanup(daemon.terminate)
    daemon.stdout.readline()
    ctl("generate", "stokes2d", "--cells=10", "-o", ".").check_returncode()
    ctl("load", NAME, "-A=A.mtx", "-M=M.mtx", "-N=N.mtx", "--deflate=6").check_returncode()
    sp.save_npz("endless", sp.diags(np.logspace(0, 8, 50000)))
    np.save("ones", np.ones(50000))
    ctl("load", "endless", "-A=endless.npz", "--deflate=0").check_returncode()


class Seeing(unittest.TestCase):
    ENDLESS = ["submit", "endless", "-b=ones.npy", "-o=z.npy", "--max-iter=1e12"]

    def test_progress_is_for_terminals(self):
        child, terminal = pty.fork()
        if child == 0:
            os.execv(CTL, [CTL, *self.ENDLESS])
        shown = b""
        while shown.count(b"\riteration ") < 2:
            shown += os.read(terminal, 1000)
        os.write(terminal, b"\3")
        self.assertEqual(os.waitpid(child, 0)[1], signal.SIGINT)
        os.close(terminal)
        self.assertRegex(shown, rb"iteration \d+, residual \d\.\de[-+]\d+, triplets 0")
        piped = ctl(*self.ENDLESS, "--timeout=1")
        self.assertRegex(piped.stderr, r"^(tricgctl: note: .*\n)?"
                         r"tricgctl: 1 of 1 columns did not converge.*--method.*\n$")

    def test_trace_and_plot(self):
        for flags in [], ["--independent"], ["--method=direct"], ["--method=tricg"]:
            result = ctl("submit", NAME, "-b=b.mtx", "-c=c.mtx", "-o=z.npy", "--trace=t.csv",
                         "--plot=t.svg", "--json", *flags)
            trace = np.genfromtxt("t.csv", delimiter=",", names=True)
            reports = list(map(json.loads, result.stdout.splitlines()))
            for report in reports:
                rows = trace[trace["column"] == report["column"]]
                self.assertEqual(list(rows["iteration"]), list(range(report["iterations"] + 1)))
                np.testing.assert_allclose(tuple(rows[-1])[2:],
                                           (report["residual"], report["relative_residual"]))
            drawing = ElementTree.parse("t.svg").getroot()
            self.assertEqual((len(reports), len(drawing.findall(SVG + "polyline"))), (4, 4))
            self.assertIn(f"Convergence on {NAME}", drawing.itertext())

    def test_triplets(self):
        report = json.loads(ctl("svd", NAME, "-o=uv.npy", "--plot=s.svg", "--json").stdout)
        A, M, N = (scipy.io.mmread(name + ".mtx").toarray() for name in "AMN")
        U, V = np.split(np.load("uv.npy"), [len(A)])
        sigma = np.sqrt(scipy.linalg.eigvalsh(A.T @ np.linalg.solve(M, A), N)[:-7:-1])
        np.testing.assert_allclose(report["singular_values"], sigma, rtol=1e-7)
        np.testing.assert_allclose(A @ V, M @ U * sigma, atol=1e-7 * sigma[0])
        np.testing.assert_allclose(V.T @ N @ V, np.eye(6), atol=1e-7)
        self.assertEqual(len(ElementTree.parse("s.svg").findall(SVG + "circle")), 6)

    def test_model_problems(self):
        spectra = {"outliers": np.r_[np.linspace(0, 800, 2000), np.linspace(1e3, 1e5, 60)],
                   "cluster": np.r_[np.linspace(0, 100, 1960), np.linspace(1000, 1020, 40)]}
        for name, spectrum in 2 * list(spectra.items()):
            ctl("generate", name).check_returncode()
            np.testing.assert_allclose(scipy.io.mmread(f"{name}/A.mtx").diagonal(), spectrum)
            self.assertAlmostEqual(scipy.io.mmread(f"{name}/b.mtx").std(), 1, delta=0.05)
        Path("cluster/c.mtx").write_text("mine")
        self.assertIn("c.mtx exists", ctl("generate", "cluster").stderr)
        self.assertEqual(Path("cluster/c.mtx").read_text(), "mine")

    def test_no_output_replaces_another_file_of_the_command(self):
        before = Path("b.mtx").read_bytes()
        np.savez("both", b=scipy.io.mmread("b.mtx"))
        os.symlink("b.mtx", "link")
        os.symlink("new", "dangling")
        for words, victim in ((["-b=b.mtx", "-o=./b.mtx"], "-b"), (["-b=b.mtx", "-o=link"], "-b"),
                              (["-b=both.npz:b", "-o=z", "--trace=both.npz"], "-b"),
                              (["-b=b.mtx", "-o=new", "--trace=./new"], "--trace"),
                              (["-b=b.mtx", "-o=new", "--plot=dangling"], "--plot")):
            ran = ctl("submit", NAME, *words)
            self.assertEqual(ran.returncode, 1)
            self.assertIn(f"would overwrite the file of {victim}", ran.stderr)
        with open("b.mtx") as file:
            ran = subprocess.run([CTL, "submit", NAME, "-b=-", "-o=b.mtx"], stdin=file)
        self.assertEqual(ran.returncode, 1)
        self.assertEqual(Path("b.mtx").read_bytes(), before)
        for words in (["-o=z"], ["-o=z", "--guess=z"], ["-o=/dev/null", "--trace=/dev/null"]):
            ctl("submit", NAME, "-b=b.mtx", *words).check_returncode()

    def test_a_plot_is_svg_and_shows_the_tolerance(self):
        self.assertIn("only as SVG", ctl("submit", NAME, "-b=b.mtx", "-o=z", "--plot=p.png").stderr)
        self.assertIn("only as SVG", ctl("svd", NAME, "--plot=p.PDF").stderr)
        table = ctl("submit", NAME, "-b=b.mtx", "-o=z", "--plot=p.svg", "--rtol=1e-6").stdout
        self.assertLess(max(map(len, table.splitlines())), 80)
        drawing = ElementTree.parse("p.svg")
        heights = {"".join(text.itertext()): float(text.get("y"))
                   for text in drawing.iter(SVG + "text")}
        self.assertAlmostEqual(heights["tolerance"] + 6, heights["10\u22126"] - 5, delta=0.2)

    def test_a_trace_behind_a_large_solution(self):
        np.save("wide", np.ones((50000, 7)))
        ctl("load", "wide", "-A=endless.npz", "--deflate=0").check_returncode()
        self.addCleanup(ctl, "unload", "wide")
        words = ["submit", "wide", "-b=wide.npy", "--independent", "--max-iter=5"]
        ctl(*words, "-o=plain.npy")
        ctl(*words, "-o=traced.npy", "--trace=wide.csv")
        np.testing.assert_allclose(np.load("traced.npy"), np.load("plain.npy"), atol=1e-12)
        self.assertGreater(len(np.loadtxt("wide.csv", delimiter=",", skiprows=1)), 7 * 5)

    def test_mistakes_are_named(self):
        self.assertIn("-b and -c may be swapped\n",
                      ctl("submit", NAME, "-b=c.mtx", "-c=b.mtx", "-o=z").stderr)
        self.assertIn("M and N may be swapped",
                      ctl("load", "swapped", "-A=A.mtx", "-M=N.mtx", "-N=M.mtx").stderr)
        self.assertIn("--cells does not apply", ctl("generate", "outliers", "--cells=9").stderr)
        self.assertNotIn("identity", ctl("update", "--help").stdout)

    def test_no_error_of_a_triplet_is_below_rounding(self):
        np.save("small", np.diag([3.0, 2, 1]))
        ctl("load", "small", "-A=small.npy", "--deflate=2").check_returncode()
        errors = json.loads(ctl("svd", "small", "--json").stdout)["errors"]
        ctl("unload", "small")
        self.assertTrue(errors and all(6e-16 < error < 1e-11 for error in errors), errors)

    def test_suggestions(self):
        for words, meant in ((["sumbit"], "submit"), (["info", "endles"], "endless"),
                             (["submit", "--max_iter=3"], "--max-iter"), (["load", "-k"], "-K"),
                             (["generate", "clusters"], "cluster")):
            self.assertIn(f'(did you mean "{meant}"?)', ctl(*words).stderr)
        self.assertNotIn("did you mean", ctl("frobnicate").stderr)

    def test_completion(self):
        script = 'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); ' \
                 '_tricg "$1" "${@: -1}" "${@: -2:1}"; printf "%s\\n" "${COMPREPLY[@]}"'
        for words, offered in ((["s"], "submit solve svd stats shutdown"),
                               (["load", "--sh"], "--shift-m --shift-n"),
                               (["info", "e"], "endless"),
                               (["info", "\\<"], r"\<flow\>\ \&\ \$\(touch\ bad\)")):
            output = subprocess.check_output(["bash", "-c", script, "", COMPLETION, CTL, *words])
            self.assertEqual(output.decode().split(), offered.split())
        self.assertFalse(Path("bad").exists())


if __name__ == "__main__":
    unittest.main()
