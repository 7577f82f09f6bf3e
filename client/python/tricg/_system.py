"""A system in the daemon, and its solutions."""
import ctypes
import json
import warnings
from dataclasses import dataclass, field
from typing import Any, Mapping, Optional

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import AnyMatrix, Doubles, doubles, vector, view
from ._errors import ConvergenceWarning, InvalidInput, SingularWarning
from ._handle import Handle, Option, Watcher, encode
from ._library import Report

STATUSES = ("converged", "iteration_limit", "deadline", "stagnated", "cancelled")


@dataclass(frozen=True, eq=False)
class Result:
    """The best iterate z, of which x and y are the first m values and the rest."""

    z: Doubles = field(repr=False)
    x: Doubles = field(repr=False)
    y: Doubles = field(repr=False)
    status: str
    method: str
    iterations: int
    residual: float
    relative_residual: float
    deflation: int
    seconds: float
    version: int

    @property
    def converged(self) -> bool:
        return self.status == "converged"


def send(handle: Handle, verb: str, name: str, blocks: Mapping[str, AnyMatrix],
         options: Mapping[str, Option], progress: Optional[Watcher]) -> dict[str, Any]:
    """Loads or updates, and returns the system's description."""
    *parts, K = (view(blocks[block], block) for block in "AMNK")
    if K and any(parts):
        raise InvalidInput("give either K or its blocks")
    function, matrices = (verb + "_assembled", (K,)) if K else (verb, tuple(parts))
    handle.call(function, encode(name), *matrices, options=options, progress=progress)
    info: dict[str, Any] = json.loads(handle.describe(name))
    for block in "MN":
        if info[block]["singular"]:
            warnings.warn(f"{block} is singular to rounding; shift_{block.lower()} regularises it",
                          SingularWarning, stacklevel=3)
    return info


class System:
    """From Daemon.load or Daemon.system. Its solves form a stream: each starts from the earlier."""

    def __init__(self, handle: Handle, info: Mapping[str, Any]) -> None:
        self._handle = handle
        self.name: str = info["name"]
        self.m: int = info["m"]
        self.n: int = info["n"]

    def __repr__(self) -> str:
        return f"<tricg.System {self.name!r}: m = {self.m}, n = {self.n}>"

    def info(self) -> dict[str, Any]:
        """What `tricgctl info --json` prints."""
        return dict(json.loads(self._handle.describe(self.name)))

    def unload(self) -> None:
        self._handle.call("unload", encode(self.name))

    def update(self, A: AnyMatrix = None, *, M: AnyMatrix = None, N: AnyMatrix = None,
               K: AnyMatrix = None, progress: Optional[Watcher] = None, **options: Option) -> int:
        """Gives some blocks, or all of K, new values. Returns the system's new version."""
        blocks = {"A": A, "M": M, "N": N, "K": K}
        return int(send(self._handle, "update", self.name, blocks, options, progress)["version"])

    def solve(self, b: Optional[ArrayLike] = None, c: Optional[ArrayLike] = None, *,
              f: Optional[ArrayLike] = None, guess: Optional[ArrayLike] = None,
              progress: Optional[Watcher] = None, **options: Option) -> Result:
        """For b and c, where None is zero, or for the whole f. `guess` is a whole z."""
        size = self.m + self.n
        if f is None:
            f = np.concatenate([vector(b, self.m, "b"), vector(c, self.n, "c")])
        elif b is not None or c is not None:
            raise InvalidInput("give either f, or b and c")
        rhs = vector(f, size, "f")
        z = np.empty(size) if guess is None else vector(guess, size, "guess").copy()
        report = Report(ctypes.sizeof(Report))
        self._handle.call("solve_stacked", encode(self.name), size, rhs.ctypes.data, z.ctypes.data,
                          guess is not None, report, options=options, progress=progress)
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
        return list(map(self._result, Z, reports))

    def _result(self, z: Doubles, report: Report) -> Result:
        result = Result(z, z[:self.m], z[self.m:], STATUSES[min(report.status, len(STATUSES) - 1)],
                        report.method.decode(), report.iterations, report.residual,
                        report.relative_residual, report.deflation, report.seconds, report.version)
        if not result.converged:
            warnings.warn(f"the solve ended as {result.status}, at a relative residual of "
                          f"{result.relative_residual:.1e}", ConvergenceWarning, stacklevel=3)
        return result
