"""A private tricgd, reached through libtricg-client as a simulation would reach it."""
import ctypes
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Optional

import numpy as np
import scipy.sparse as sp

BUILD = Path(os.environ["TRICG_BUILD_DIR"])
LIBRARY = ctypes.CDLL(str(next(BUILD.glob("client/**/libtricg-client.so"))))
LIBRARY.tricg_client_error.restype = ctypes.c_char_p
NAME = b"bench"


def address(array: np.ndarray) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def memory(pid: int, field: str) -> int:
    """Bytes, from a line of /proc/PID/status."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field + ":"))


def forget_peak() -> int:
    """Of this process. Returns what is resident now, with the allocator's spare pages gone."""
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    return memory(os.getpid(), "VmRSS")


def pin(cores: int) -> None:
    """This process, and those that it starts."""
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-cores:])


class _Matrix(ctypes.Structure):
    _fields_ = [("size", ctypes.c_size_t), ("layout", ctypes.c_int), ("base", ctypes.c_int),
                ("index_bytes", ctypes.c_int), ("one_triangle", ctypes.c_bool),
                ("rows", ctypes.c_int64), ("cols", ctypes.c_int64), ("entries", ctypes.c_int64),
                ("row", ctypes.c_void_p), ("col", ctypes.c_void_p), ("value", ctypes.c_void_p)]


class Result(ctypes.Structure):
    _fields_ = [("size", ctypes.c_size_t), ("status", ctypes.c_int), ("deflation", ctypes.c_int),
                ("iterations", ctypes.c_int64), ("residual", ctypes.c_double),
                ("relative_residual", ctypes.c_double), ("seconds", ctypes.c_double),
                ("method", ctypes.c_char * 16)]


def _view(X: Optional[sp.csr_matrix]) -> Any:
    if X is None:
        return None
    return ctypes.byref(_Matrix(ctypes.sizeof(_Matrix), 0, 0, X.indices.itemsize, False, *X.shape,
                                X.nnz, address(X.indptr), address(X.indices), address(X.data)))


class Client:
    def __init__(self, url: str, options: dict[str, Any]) -> None:
        self.handle = ctypes.c_void_p()
        self.shape = (0, 0)
        self._check(LIBRARY.tricg_client_connect(ctypes.byref(self.handle), url.encode()))
        self.set(**options)

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        LIBRARY.tricg_client_close(self.handle)

    def _check(self, code: int) -> None:
        if code:
            raise RuntimeError(LIBRARY.tricg_client_error(self.handle).decode())

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            self._check(LIBRARY.tricg_client_set(self.handle, name.encode(), str(value).encode()))

    def load(self, A: sp.csr_matrix, M: Optional[sp.csr_matrix],
             N: Optional[sp.csr_matrix]) -> None:
        self._check(LIBRARY.tricg_client_load(self.handle, NAME, _view(A), _view(M), _view(N)))
        self.shape = A.shape

    def update(self, N: sp.csr_matrix) -> None:
        self._check(LIBRARY.tricg_client_update(self.handle, NAME, None, None, _view(N)))

    def load_assembled(self, K: sp.csr_matrix) -> None:
        self._check(LIBRARY.tricg_client_load_assembled(self.handle, NAME, _view(K)))

    def update_assembled(self, K: sp.csr_matrix) -> None:
        self._check(LIBRARY.tricg_client_update_assembled(self.handle, NAME, _view(K)))

    def info(self) -> dict[str, Any]:
        text = ctypes.c_char_p()
        self._check(LIBRARY.tricg_client_info(self.handle, NAME, ctypes.byref(text)))
        return dict(json.loads(text.value or b""))

    def solve(self, f: np.ndarray, z: np.ndarray) -> Result:
        result = Result(ctypes.sizeof(Result))
        self._check(LIBRARY.tricg_client_solve_stacked(
            self.handle, NAME, ctypes.c_int64(len(f)), address(f), address(z), False,
            ctypes.byref(result)))
        return result

    def solve_many(self, f: np.ndarray, z: np.ndarray) -> None:
        results = (Result * len(f))(Result(ctypes.sizeof(Result)))
        self._check(LIBRARY.tricg_client_solve_many(
            self.handle, NAME, *map(ctypes.c_int64, self.shape), len(f), address(f), address(z),
            results))


class Daemon:
    def __init__(self, threads: int) -> None:
        self.folder = tempfile.TemporaryDirectory(prefix="tricg-bench-")
        self.url = f"ipc://{self.folder.name}/socket"
        self.process = subprocess.Popen(
            [BUILD / "daemon/tricgd", "--listen", self.url, "--workers", str(threads),
             "--ready-fd", "1", "--exit-with-parent"],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        assert self.process.stdout and self.process.stdout.read(), "tricgd did not start"

    def __enter__(self) -> "Daemon":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        self.process.wait()
        self.folder.cleanup()

    def client(self, **options: Any) -> Client:
        return Client(self.url, options)
