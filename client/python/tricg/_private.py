"""A daemon of one's own, which ends with its process at the latest."""
import os
import shutil
import subprocess
import tempfile
import weakref
from typing import Optional

from ._errors import NoDaemon
from ._library import BESIDE


def _program() -> str:
    installed = (folder / "bin/tricgd" for folder in BESIDE.resolve().parents[1:3])
    found = os.environ.get("TRICGD") or next(
        (str(path) for path in installed if BESIDE.exists() and path.exists()),
        shutil.which("tricgd"))
    if not found:
        raise NoDaemon("tricgd is not on PATH; install it, or put its path in TRICGD")
    return found


def _end(process: "subprocess.Popen[bytes]", folder: str, parent: int) -> None:
    if os.getpid() == parent:
        process.kill()  # it holds nothing worth a clean stop
        process.communicate()
        shutil.rmtree(folder, ignore_errors=True)


class PrivateDaemon:
    def __init__(self, workers: Optional[int], stops_at_exit: bool = True) -> None:
        program = _program()
        folder = tempfile.mkdtemp(prefix="tricg-", dir="/tmp")  # TMPDIR may be too long a path
        self.url = f"ipc://{folder}/socket"
        flags = ["--listen", self.url, "--ready-fd=1", "--exit-with-parent", "--log-level=error"]
        try:
            # In a session of its own, or Ctrl-C at the terminal would stop it too.
            process = subprocess.Popen(
                [program, *flags, *([f"--workers={workers}"] if workers is not None else [])],
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                start_new_session=True,
                env={name: value for name, value in os.environ.items() if name != "NOTIFY_SOCKET"})
        except OSError as error:
            os.rmdir(folder)
            raise NoDaemon(f"cannot start {program}: {error.strerror}") from None
        self._finalizer = weakref.finalize(self, _end, process, folder, os.getpid())
        self._finalizer.atexit = stops_at_exit
        if process.stdout and process.stderr and not process.stdout.readline():
            message = process.stderr.read().decode(errors="replace").strip()
            self.stop()
            raise NoDaemon(f"{program} did not start: {message}")

    def stop(self) -> None:
        """Calling the finalizer would do nothing once weakref's own exit handler has run."""
        if pending := self._finalizer.detach():
            _end(*pending[2])
