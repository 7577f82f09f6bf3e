"""The Octave package: its test blocks, and what takes a whole process, such as Ctrl-C."""
import os
import signal
import subprocess
import unittest
from pathlib import Path

from daemons import DaemonTest

BLOCKS = Path(__file__).resolve().with_name("octave")
OCTAVE = [os.environ["OCTAVE"], "--norc", "--quiet", "--no-history"]
os.environ["OCTAVE_PATH"] += f":{BLOCKS}"
SOLVE = "[K, ~, ~, ~, f] = flow(); assert_solves(s, K, f, 'rtol', 1e-11);"
ENDLESS = "diag(sparse(logspace(0, 8, 50000))), [], [], 'deflate', 0"


def has_ended(process):
    try:
        return ") Z " in Path(f"/proc/{process}/stat").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return True


class Blocks(unittest.TestCase):
    def test_each_file(self):
        for name in "solving.tst", "arguments.tst":
            script = f"[good, all] = test('{name}', 'quiet', stdout); exit(good == 0 || good < all)"
            with self.subTest(name):
                self.assertEqual(subprocess.call([*OCTAVE, "--eval", script]), 0)


class Prompt(DaemonTest):
    """Types at an interactive Octave, which outlives Ctrl-C and errors."""

    def setUp(self):
        super().setUp()
        self.octave = subprocess.Popen(
            [*OCTAVE, "--interactive", "--no-line-editing"], text=True, cwd=self.folder,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            env={**os.environ, "TRICG_URL": self.url}, start_new_session=True)
        self.addCleanup(self.octave.communicate)
        self.addCleanup(self.octave.kill)
        self.type("PS1('');")

    def tearDown(self):
        if self.octave.poll() is None:
            self.assertEqual(self.octave.communicate("exit\n")[0].strip(), "")
            self.assertEqual(self.octave.returncode, 0)

    def type(self, line):
        print(line, file=self.octave.stdin, flush=True)

    def run_line(self, line):
        """Returns the last line that it printed."""
        self.type(f"{line.rstrip(';')}; disp('[done]')\ndisp('[next]'); fflush(stdout);")
        printed = [""]
        for text in self.octave.stdout:
            if "[next]" in text:
                self.assertIn("[done]", printed[-1], "\n".join(printed))
                return printed[-2].split("> ")[-1]
            printed.append(text.strip())
        self.fail("Octave has died: " + "\n".join(printed))

    def connect_privately(self):
        """Returns the daemon's id and its folder."""
        self.url = self.run_line("d = tricg.connect('private', true); disp(d.url)")
        process, = self.children()
        return int(process), Path(self.url[len("ipc://"):]).parent

    def children(self):
        return Path(f"/proc/{self.octave.pid}/task/{self.octave.pid}/children").read_text().split()

    def held(self, kind):
        return set(os.listdir(f"/proc/{self.octave.pid}/{kind}"))

    def assert_gone(self, process, folder):
        self.assertTrue(has_ended(process))
        self.assertFalse(folder.exists())

    def interrupt(self, line):
        """As a terminal does it: to the whole process group."""
        self.wait_for(lambda: self.stats()["running"] == 0)
        self.type(f"finished = false; {line}; finished = true;")
        self.wait_for(lambda: self.stats()["running"] > 0)
        os.killpg(self.octave.pid, signal.SIGINT)
        self.wait_for(lambda: self.stats()["pending"] == 0)
        self.run_line("assert(~finished)")

    def test_ctrl_c_cancels_in_the_daemon(self):
        self.connect_privately()
        self.run_line(f"s = d.load('s', flow()); e = d.load('e', {ENDLESS}); g = ones(1e5, 1)")
        threads, files = self.held("task"), self.held("fd")
        self.interrupt("e.solve(g, 'max-iter', 1e12, 'method', 'tricg')")
        self.interrupt("e.solve([g, -g], 'max-iter', 1e12, 'method', 'tricg')")
        self.run_line("p = d.load(diff(speye(50000)), [], [], 'deflate', 5, 'svd-tol', 1e-300, "
                      "'max-cycles', 1e6)")
        self.interrupt("p.svd()")
        self.run_line("clear p")
        self.wait_for(lambda: self.stats()["private_systems"] == 0)
        self.wait_for(lambda: self.held("task") <= threads and self.held("fd") <= files)
        self.run_line(SOLVE + "[~, result] = s.solve(f); assert(~strcmp(result.method, 'tricg'))")

    def test_ctrl_c_ends_the_wait_for_a_daemon(self):
        self.start()
        self.run_line("d = tricg.connect('reconnect', 1e6); s = d.load('s', flow())")
        self.assertEqual(self.ctl("shutdown").returncode, 0)
        self.process.wait()
        self.run_line("assert_refused(@() d.system('s', 'reconnect', 0), 'socket', "
                      "'tricg:noDaemon')")
        threads = self.held("task")
        self.type("finished = false; d.load('t', flow()); finished = true;")
        self.wait_for(lambda: self.held("task") - threads)
        os.killpg(self.octave.pid, signal.SIGINT)
        self.wait_for(lambda: self.held("task") <= threads)
        self.start()
        self.run_line("assert(~finished); s = d.load('s', flow());" + SOLVE)
        self.assertEqual(self.stats()["systems"], 1)

    def test_a_private_daemon_ends_with_its_last_object(self):
        for name in "", "'s', ":
            process, folder = self.connect_privately()
            self.run_line(f"s = d.load({name}flow()); clear d;" + SOLVE + "clear s")
            self.assert_gone(process, folder)

    def test_closing_ends_every_system(self):
        process, folder = self.connect_privately()
        self.run_line("s = d.load('s', flow()); p = d.load(flow()); d.close(); d.close()")
        self.assert_gone(process, folder)
        self.connect_privately()  # which must not revive the old objects
        self.run_line("assert_refused(@() s.info(), 'closed'); "
                      "assert_refused(@() p.solve(ones(85, 1)), 'closed'); "
                      "d.close(); assert_refused(@() d.load(flow()), 'closed')")

    def test_a_private_daemon_ends_with_octave(self):
        process, folder = self.connect_privately()
        self.run_line("cycle = containers.Map(); cycle('d') = d; cycle('self') = cycle")
        self.tearDown()
        self.assert_gone(process, folder)

    def test_a_private_daemon_ends_when_octave_is_killed(self):
        process, folder = self.connect_privately()
        self.octave.kill()
        self.octave.wait()
        self.wait_for(lambda: has_ended(process))
        for leftover in folder.iterdir():
            leftover.unlink()
        folder.rmdir()

    def test_clearing(self):
        process, folder = self.connect_privately()
        self.run_line("s = d.load(flow())")
        for what in "mex", "tricg_mex", "functions", "-x d s":
            self.run_line(f"clear {what};" + SOLVE + "s.update(K); s = d.load(K)")
        self.run_line("clear all")
        self.assert_gone(process, folder)
        for what in "all", "-classes":
            process, folder = self.connect_privately()
            self.run_line("s = d.load(flow());" + SOLVE + f"clear {what}; clear d s")
            self.assert_gone(process, folder)

    def test_saving_does_no_harm(self):
        self.connect_privately()
        self.run_line("s = d.load(flow())")
        for form in "-text", "-binary", "-v7":
            self.run_line(f"try, save {form} saved d s; copy = load('saved'); end; clear copy;"
                          + SOLVE + "d.load(K).info()")

    def test_a_forked_child_leaves_the_daemon_alone(self):
        self.connect_privately()
        self.run_line("s = d.load(flow()); child = feval(@() fork()); "
                      "if child == 0, assert_refused(@() s.info(), 'fork'); exit(7); end; "
                      "[~, status] = waitpid(child); assert(WEXITSTATUS(status), 7);" + SOLVE)

    def test_a_daemon_that_is_not_there(self):
        self.run_line("assert_refused(@() tricg.connect(), 'socket', 'tricg:noDaemon'); "
                      "assert_refused(@() tricg.connect('private', true, 'workers', -1), "
                      "'workers', 'tricg:noDaemon'); "
                      "assert_refused(@() tricg.connect('private', true, 'rtoll', 1), 'rtoll'); "
                      "setenv('TRICGD', 'no-such-tricgd'); "
                      "assert_refused(@() tricg.connect('private', true), 'TRICGD', "
                      "'tricg:noDaemon')")
        self.assertEqual(self.children(), [])

    def test_a_daemon_that_dies(self):
        self.start()
        self.run_line(f"d = tricg.connect(); e = d.load({ENDLESS})")
        self.type("try, e.solve(ones(1e5, 1), 'max-iter', 1e12); catch failure, end")
        self.wait_for(lambda: self.stats()["running"] == 1)
        self.start()
        self.run_line("assert(failure.identifier, 'tricg:noDaemon'); s = d.load('s', flow());"
                      + SOLVE)


if __name__ == "__main__":
    unittest.main()
