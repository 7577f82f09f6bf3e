"""tricg-client.h in ctypes, which releases the GIL for every call."""
import ctypes
import os
import shutil
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p
from functools import lru_cache
from pathlib import Path
from typing import Any, Iterator

NAME = "libtricg-client.so.0"
BESIDE = Path(__file__).with_name(NAME)  # a link that `meson install` makes


class Matrix(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("layout", c_int), ("base", c_int), ("index_bytes", c_int),
                ("one_triangle", c_bool), ("rows", c_int64), ("cols", c_int64),
                ("entries", c_int64), ("row", c_void_p), ("col", c_void_p), ("value", c_void_p)]


class Matrices(ctypes.Structure):
    _fields_ = [("size", c_size_t), *((name, POINTER(Matrix)) for name in "AMNKW")]


class Report(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("status", c_int), ("deflation", c_int),
                ("iterations", c_int64), ("residual", c_double), ("relative_residual", c_double),
                ("seconds", c_double), ("method", ctypes.c_char * 16), ("version", c_int64),
                ("backward_error", c_double), ("x_error", c_double), ("y_error", c_double),
                ("unshifted_residual", c_double), ("weight", ctypes.c_char * 16),
                ("inverse", ctypes.c_char * 16), ("diagonal_norm", c_bool), ("measured", c_bool),
                ("singular", c_bool), ("notice", ctypes.c_char * 400)]


class Triplets(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("count", c_int), ("singular", c_bool),
                *((name, POINTER(c_double)) for name in ("values", "errors", "vectors")),
                ("length", c_int64), ("version", c_int64), ("weight", ctypes.c_char * 16)]


class Step(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("stage", c_int), ("triplets", c_int), ("bytes", c_int64),
                ("total_bytes", c_int64), ("iterations", c_int64), ("residual", c_double)]


WATCHER = ctypes.CFUNCTYPE(c_bool, c_void_p, POINTER(Step))

_NAMED: list[Any] = [c_void_p, c_char_p]
_ARGUMENTS: dict[str, list[Any]] = {
    "create": [POINTER(c_void_p), c_char_p],
    "close": [c_void_p],
    "cancel": [c_void_p],
    "error": [c_void_p],
    "ping": [c_void_p],
    "reply": [c_void_p],
    "watch": [c_void_p, WATCHER, c_void_p],
    "set": [*_NAMED, c_char_p],
    "info": [*_NAMED, POINTER(c_char_p)],
    "unload": _NAMED,
    "svd": [*_NAMED, c_bool, POINTER(Triplets)],
    "load_matrices": [*_NAMED, POINTER(Matrices)],
    "update_matrices": [*_NAMED, POINTER(Matrices)],
    "solve_stacked": [*_NAMED, c_int64, c_void_p, c_void_p, c_bool, POINTER(Report)],
    "solve_many": [*_NAMED, c_int64, c_int64, c_int, c_void_p, c_void_p, POINTER(Report)],
}


def _candidates() -> Iterator[str]:
    if named := os.environ.get("TRICG_CLIENT_LIBRARY"):
        yield named
        return
    yield str(BESIDE)
    yield NAME
    if program := shutil.which("tricgd"):
        prefix = Path(program).resolve().parent.parent
        for pattern in "lib*/", "lib/*/", "client/lib/":
            yield from map(str, prefix.glob(pattern + NAME))


@lru_cache(maxsize=None)
def library() -> ctypes.CDLL:
    for path in _candidates():
        try:
            found = ctypes.CDLL(path)
        except OSError:
            continue
        for name, arguments in _ARGUMENTS.items():
            getattr(found, "tricg_client_" + name).argtypes = arguments
        found.tricg_client_error.restype = c_char_p
        found.tricg_client_reply.restype = c_char_p
        return found
    raise ImportError(f"tricg cannot load {NAME}; install it, or put its path in "
                      "TRICG_CLIENT_LIBRARY")
