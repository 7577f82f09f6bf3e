"""A system in the daemon, and its solutions."""
import ctypes
import logging
from functools import partial
from typing import Any, Mapping, Optional, cast

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import AnyMatrix, Doubles, dense, doubles, finite, vector, view
from ._errors import (Conflict, ConvergenceWarning, InvalidInput, SingularWarning,
                      ToleranceWarning, VersionWarning, warn)
from ._handle import Handle, Option, Watcher, encode
from ._inverse import Inverse
from ._library import Matrices, Report, Triplets
from ._result import INTERLEAVED, Result, Spectrum, ending, result_of, spectrum_of

_LOG = logging.getLogger("tricg")


def send(handle: Handle, verb: str, name: str, blocks: Mapping[str, AnyMatrix],
         options: Mapping[str, Option], progress: Optional[Watcher],
         sizes: tuple[Optional[int], Optional[int]] = (None, None)) -> dict[str, Any]:
    """Loads or updates, and returns the system's description."""
    if blocks["K"] is not None and any(blocks.get(block) is not None for block in "AMN"):
        raise InvalidInput("give either K or its blocks")
    A = view(blocks.get("A"), "A")
    orders = dict(zip("MN", (A.rows, A.cols) if A else sizes))
    views = [A, *(view(blocks.get(block), block, orders.get(block)) for block in "MNKW")]
    matrices = Matrices(ctypes.sizeof(Matrices), *(X and ctypes.pointer(X) for X in views))
    info = handle.ask(verb + "_matrices", encode(name), matrices, options=options,
                      progress=progress)
    if verb == "load":
        handle.noticed.discard(name)
    may_factor = info.get("method") in ("direct", "auto") or "notice" in info
    for block in "MN":
        if info[block]["singular"]:
            warn(f"{block} is singular to rounding, so answers may have few digits; see their "
                 "error estimates" + ("" if may_factor else ", and try method='direct'"),
                 SingularWarning)
    return info


def _method_in(options: Mapping[str, Option]) -> dict[str, Option]:
    return {"method": options["method"]} if "method" in options else {}


def _with_warning(result: Result) -> Result:
    if not result.converged:
        warn(ending(result), ConvergenceWarning)
    return result


class System:
    """From Daemon.load or Daemon.system. Its solves form a stream: each starts from the earlier."""

    def __init__(self, handle: Handle, info: Mapping[str, Any],
                 options: Optional[Mapping[str, Option]] = None) -> None:
        self._handle = handle
        self._method = _method_in(options or {})  # named with each call, to outrank the handle's
        self.name: str = info["name"]  # empty if it is private
        self._learn(info)

    def _learn(self, info: Mapping[str, Any]) -> None:
        self.m: int = info["m"]
        self.n: int = info["n"]
        self.interleaved: bool = info.get("K", {}).get("interleaved", False)
        self._split = None if self.interleaved else self.m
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
        options = {**self._method, **options}
        info = send(self._handle, "update", self.name, blocks, options, progress, (self.m, self.n))
        self._method = _method_in(options)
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
        if f is None and c is None and self.n > 0 and b is not None and np.shape(b) == (size,):
            raise InvalidInput(f"b needs {self.m} values; give the whole right-hand side as f=")
        if f is None:
            f = np.concatenate([finite(vector(b, self.m, "b"), "b"),
                                finite(vector(c, self.n, "c"), "c")])
        elif b is not None or c is not None:
            raise InvalidInput("give either f, or b and c")
        rhs = vector(f, size, "f")
        z = np.empty(size) if guess is None else vector(guess, size, "guess").copy()
        report = Report(ctypes.sizeof(Report))
        self._handle.call("solve_stacked", encode(self.name), size, rhs.ctypes.data, z.ctypes.data,
                          guess is not None, report, options={**self._method, **options},
                          progress=progress)
        self._check_tolerance(options)
        self._check_version(report.version, options)
        result = result_of(z, self._split, report)
        self._tell_findings([result])
        return _with_warning(result)

    def solve_many(self, F: ArrayLike, *, progress: Optional[Watcher] = None,
                   **options: Option) -> list[Result]:
        """For each column of F, a whole f. They must be unrelated, and advance together."""
        F = dense(F, "F")
        rhs = doubles(F.T, "F")
        if rhs.ndim != 2 or rhs.shape[1] != self.m + self.n:
            raise InvalidInput(f"F has the shape {F.shape}, but needs {self.m + self.n} rows")
        finite(rhs.T, "F")
        return list(map(_with_warning, self._solve_many(rhs, options, progress)))

    def inverse(self, **options: Option) -> Inverse:
        """The inverse of K as a LinearOperator, whose products are solves with these options.

        One that does not converge raises NotConverged. A Krylov method's vectors are unlike the
        ones before, so by default they neither use the stream's history nor enter it.
        """
        return Inverse(self.m + self.n, partial(self._solve_rows, {"history": 0, **options}))

    def svd(self, *, progress: Optional[Watcher] = None) -> Spectrum:
        """The triplets that the system learns, once it has. Load it with deflate=k to ask for k."""
        triplets = Triplets(ctypes.sizeof(Triplets))
        spectrum = self._handle.fetch(partial(spectrum_of, triplets, self.m + self.n, self._split),
                                      "svd", encode(self.name), True, triplets, progress=progress)
        self._check_version(spectrum.version, {})
        return spectrum

    def _solve_rows(self, options: Mapping[str, Option], rows: Doubles,
                    transposed: bool) -> list[Result]:
        """An Inverse's solver. The daemon solves only with K, so a transpose must be K itself."""
        version = self._symmetric_version() if transposed else None
        results = self._solve_many(rows, options, None)
        if transposed and any(result.version != version for result in results):
            raise Conflict("the system changed during a solve with its transpose")
        return results

    def _symmetric_version(self) -> int:
        info = self.info()
        for finding, what in (("negated_rows", "negated rows"),
                              ("dirichlet_entries", "Dirichlet rows whose columns were kept"),
                              ("unmatched_entries", "rows that do not match their columns")):
            if info["found"].get(finding):
                raise NotImplementedError(f"K has {what}, so it is not symmetric, and tricg cannot "
                                          "solve with its transpose")
        return int(info["version"])

    def _solve_many(self, rhs: Doubles, options: Mapping[str, Option],
                    progress: Optional[Watcher]) -> list[Result]:
        """For each row. A single one belongs to the stream."""
        Z = np.empty_like(rhs)
        reports = (Report * max(1, len(rhs)))(Report(ctypes.sizeof(Report)))
        if len(rhs) > 0:
            self._handle.call("solve_many", encode(self.name), self.m, self.n, len(rhs),
                              rhs.ctypes.data, Z.ctypes.data, reports,
                              options={**self._method, **options}, progress=progress)
            for report in reports:
                self._check_version(report.version, options)
        self._check_tolerance(options)
        results = [result_of(z, self._split, report) for z, report in zip(Z, reports)]
        self._tell_findings(results)
        return results

    def _tell_findings(self, results: list[Result]) -> None:
        """A notice is logged, since a filter could turn a warning into an error."""
        for result in results:
            if result.notice and self.name not in self._handle.noticed:
                self._handle.noticed.add(self.name)
                _LOG.warning("tricg: %s%s", f"{self.name}: " if self.name else "", result.notice)
        if any(result.singular for result in results):
            warn("K is singular, so a solution may not be unique; is a boundary condition missing?",
                 SingularWarning)

    def _check_version(self, found: int, options: Mapping[str, Option]) -> None:
        known, self._handle.versions[self.name] = self.version, found
        if found != known and self._handle.setting("require_version", options) is None:
            warn(f"another client has changed {self.name!r} from version {known} to {found}; load "
                 "a system without a name to have it to yourself", VersionWarning)

    def _check_tolerance(self, options: Mapping[str, Option]) -> None:
        rtol = self._handle.setting("rtol", options)
        if rtol is not None and float(cast(float, rtol)) >= 1:
            warn(f"rtol={rtol} is met even by zero", ToleranceWarning)
