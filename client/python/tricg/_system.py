"""A system in the daemon, and its solutions."""
import ctypes
import warnings
from dataclasses import dataclass, field
from typing import Any, Mapping, Optional, cast

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import AnyMatrix, Doubles, doubles, vector, view
from ._errors import (ConvergenceWarning, InvalidInput, SingularWarning, ToleranceWarning,
                      VersionWarning)
from ._handle import Handle, Option, Watcher, encode
from ._library import Matrices, Report

STATUSES = ("converged", "iteration_limit", "deadline", "stagnated", "cancelled", "inconsistent")
INTERLEAVED = "the blocks of K are interleaved (if they are not, load it with split=m), so "


@dataclass(frozen=True, eq=False)
class Result:
    """The best iterate z, in the order of K. The errors are estimates, relative to each block."""

    z: Doubles = field(repr=False)
    _m: Optional[int] = field(repr=False)  # None if the blocks are interleaved
    status: str
    method: str
    iterations: int
    residual: float
    relative_residual: float
    deflation: int
    seconds: float
    version: int
    backward_error: float
    x_error: float
    y_error: float
    unshifted_residual: float
    weight: str

    @property
    def x(self) -> Doubles:
        return self.z[:self._split()]

    @property
    def y(self) -> Doubles:
        return self.z[self._split():]

    def _split(self) -> int:
        if self._m is None:
            raise InvalidInput(INTERLEAVED + "index z as you do the unknowns of K")
        return self._m

    @property
    def converged(self) -> bool:
        return self.status == "converged"


def send(handle: Handle, verb: str, name: str, blocks: Mapping[str, AnyMatrix],
         options: Mapping[str, Option], progress: Optional[Watcher],
         sizes: tuple[Optional[int], Optional[int]] = (None, None)) -> dict[str, Any]:
    """Loads or updates, and returns the system's description."""
    if blocks["K"] is not None and any(blocks[block] is not None for block in "AMN"):
        raise InvalidInput("give either K or its blocks")
    A = view(blocks["A"], "A")
    orders = dict(zip("MN", (A.rows, A.cols) if A else sizes))
    views = [A, *(view(blocks[block], block, orders.get(block)) for block in "MNKW")]
    matrices = Matrices(ctypes.sizeof(Matrices), *(X and ctypes.pointer(X) for X in views))
    info = handle.ask(verb + "_matrices", encode(name), matrices, options=options,
                      progress=progress)
    for block in "MN":
        if info[block]["singular"]:
            warnings.warn(f"{block} is singular to rounding but is inverted, so answers may have "
                          "few digits; see their error estimates, and try method='direct'",
                          SingularWarning, stacklevel=3)
    return info


class System:
    """From Daemon.load or Daemon.system. Its solves form a stream: each starts from the earlier."""

    def __init__(self, handle: Handle, info: Mapping[str, Any]) -> None:
        self._handle = handle
        self.name: str = info["name"]  # empty if it is private
        self._learn(info)

    def _learn(self, info: Mapping[str, Any]) -> None:
        self.m: int = info["m"]
        self.n: int = info["n"]
        self.interleaved: bool = info.get("K", {}).get("interleaved", False)
        self._handle.versions[self.name] = info["version"]

    @property
    def version(self) -> int:
        """As this connection last saw it."""
        return self._handle.versions[self.name]

    def __repr__(self) -> str:
        name = repr(self.name) if self.name else "(private)"
        return f"<tricg.System {name}: m = {self.m}, n = {self.n}>"

    def info(self) -> dict[str, Any]:
        """What `tricgctl info --json` prints."""
        return self._handle.ask("info", encode(self.name), None)

    def unload(self) -> None:
        self._handle.call("unload", encode(self.name))

    def update(self, A: AnyMatrix = None, *, M: AnyMatrix = None, N: AnyMatrix = None,
               K: AnyMatrix = None, W: AnyMatrix = None, progress: Optional[Watcher] = None,
               **options: Option) -> int:
        """Gives some blocks or options, or all of K, new values. Returns the new version."""
        blocks = {"A": A, "M": M, "N": N, "K": K, "W": W}
        info = send(self._handle, "update", self.name, blocks, options, progress, (self.m, self.n))
        if not info["reused"]:
            self._check_version(info["version"] - 1, options)
        self._learn(info)
        return int(info["version"])

    def solve(self, b: Optional[ArrayLike] = None, c: Optional[ArrayLike] = None, *,
              f: Optional[ArrayLike] = None, guess: Optional[ArrayLike] = None,
              progress: Optional[Watcher] = None, **options: Option) -> Result:
        """For b and c, where None is zero, or for the whole f. `guess` is a whole z."""
        size = self.m + self.n
        if f is None and self.interleaved:
            raise InvalidInput(INTERLEAVED + "give the right-hand side whole, as f=")
        if f is None:
            f = np.concatenate([vector(b, self.m, "b"), vector(c, self.n, "c")])
        elif b is not None or c is not None:
            raise InvalidInput("give either f, or b and c")
        rhs = vector(f, size, "f")
        z = np.empty(size) if guess is None else vector(guess, size, "guess").copy()
        report = Report(ctypes.sizeof(Report))
        self._handle.call("solve_stacked", encode(self.name), size, rhs.ctypes.data, z.ctypes.data,
                          guess is not None, report, options=options, progress=progress)
        self._check_tolerance(options)
        self._check_version(report.version, options)
        return self._result(z, report)

    def solve_many(self, F: ArrayLike, *, progress: Optional[Watcher] = None,
                   **options: Option) -> list[Result]:
        """For each column of F, a whole f. They must be unrelated, and advance together."""
        rhs = doubles(np.transpose(F), "F")
        if rhs.ndim != 2 or rhs.shape[1] != self.m + self.n:
            raise InvalidInput(f"F has the shape {np.shape(F)}, but needs {self.m + self.n} rows")
        Z = np.empty_like(rhs)
        reports = (Report * max(1, len(rhs)))(Report(ctypes.sizeof(Report)))
        if len(rhs) > 0:
            self._handle.call("solve_many", encode(self.name), self.m, self.n, len(rhs),
                              rhs.ctypes.data, Z.ctypes.data, reports, options=options,
                              progress=progress)
            for report in reports:
                self._check_version(report.version, options)
        self._check_tolerance(options)
        return list(map(self._result, Z, reports))

    def _check_version(self, found: int, options: Mapping[str, Option]) -> None:
        known, self._handle.versions[self.name] = self.version, found
        if found != known and self._handle.setting("require_version", options) is None:
            warnings.warn(f"another client has changed {self.name!r} from version {known} to "
                          f"{found}; load a system without a name to have it to yourself",
                          VersionWarning, stacklevel=3)

    def _check_tolerance(self, options: Mapping[str, Option]) -> None:
        rtol = self._handle.setting("rtol", options)
        if rtol is not None and float(cast(float, rtol)) >= 1:
            warnings.warn(f"rtol={rtol} is met even by zero", ToleranceWarning, stacklevel=3)

    def _result(self, z: Doubles, report: Report) -> Result:
        status = STATUSES[report.status] if report.status < len(STATUSES) else "stagnated"
        result = Result(z, None if self.interleaved else self.m, status, report.method.decode(),
                        report.iterations, report.residual, report.relative_residual,
                        report.deflation, report.seconds, report.version, report.backward_error,
                        report.x_error, report.y_error, report.unshifted_residual,
                        report.weight.decode())
        if not result.converged:
            warnings.warn(f"the solve ended as {result.status}, at a relative residual of "
                          f"{result.relative_residual:.1e}", ConvergenceWarning, stacklevel=3)
        return result
