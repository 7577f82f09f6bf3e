"""Follows docs/tutorial.md to the letter, for the tests and the benchmark."""
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from mpi import ENVIRONMENT

SKIPPED = 77  # the exit status that tells meson so
ROOT = Path(__file__).resolve().parents[2]
PROGRAM = (ROOT / "client/examples/tutorial/jet.py").read_text()
SCRIPT = (ROOT / "client/examples/tutorial/cylinder.edp").read_text()


def listing(heading, language):
    """The first in that section."""
    _, section = (ROOT / "docs/tutorial.md").read_text().split(f"# {heading}\n")
    return re.search(f"```{language}\n(.*?)```", section, re.DOTALL)[1]


def changed(program, diff):
    """Each hunk must match in just one place."""
    for hunk in diff.split("@@\n"):
        old, new = ("\n" + "".join(line[1:] for line in hunk.splitlines(True) if line[0] != other)
                    for other in "+-")
        if program.count(old) != 1:
            raise ValueError(f"the program does not have these lines once:{old}")
        program = program.replace(old, new)
    return program


def through_python():
    """A program, and the command that runs it."""
    return changed(PROGRAM, listing("Through Python", "diff")), "python3 jet.py"


def through_petsc():
    return PROGRAM, listing("Through PETSc options", "sh")


def freefem_alone():
    return SCRIPT, "FreeFem++-nw -v 0 -ns cylinder.edp"


def through_files():
    return changed(SCRIPT, listing("Through files", "diff")), listing("Through files", "sh")


def run(program, command, before=(), after=(), petsc_options=""):
    """Runs the shell command with the build for an installation, and returns what it prints.

    Its `python3` is this Python, with those words before and after the command's own.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / re.search(r"\w+\.(py|edp)", command)[0]).write_text(program)
        build = os.environ["TRICG_BUILD_DIR"]
        (folder / "tricg.pc").write_text(f"libdir={build}/petsc\n"
                                         "Name: tricg\nDescription: the build\nVersion: 0\n")
        (folder / "python3").write_text(
            f'#!/bin/sh\nexec {shlex.join([sys.executable, *before])} "$@" {shlex.join(after)}\n')
        (folder / "python3").chmod(0o700)
        environment = {"PATH": f"{folder}:{build}/daemon:{build}/client/ctl:{os.environ['PATH']}",
                       "TRICG_URL": f"ipc://{folder}/socket", "PKG_CONFIG_PATH": name,
                       "PETSC_OPTIONS": petsc_options}
        done = subprocess.run(
            ["bash", "-ec", "trap 'jobs -pr | xargs -r kill || true' EXIT\n" + command], cwd=folder,
            stdin=subprocess.DEVNULL, capture_output=True, text=True,
            env={**ENVIRONMENT, **environment})
    if done.returncode != 0:
        raise RuntimeError(done.stdout + done.stderr)
    return done.stdout
