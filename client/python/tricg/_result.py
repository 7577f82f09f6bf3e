"""What a system answers."""
from dataclasses import dataclass, field
from typing import Optional

import numpy as np

from ._arrays import Doubles
from ._errors import InvalidInput
from ._library import Report, Triplets

STATUSES = ("converged", "iteration_limit", "deadline", "stagnated", "cancelled", "inconsistent")
INTERLEAVED = "the blocks of K are interleaved (if they are not, load it with split=m), so "


def _split(m: Optional[int], whole: str) -> int:
    if m is None:
        raise InvalidInput(INTERLEAVED + f"index {whole} as you do the unknowns of K")
    return m


@dataclass(frozen=True, eq=False)
class Result:
    """The best iterate z, in the order of K. The errors estimate each block's, in the 2-norm."""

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
    inverse: str = ""  # "tricg", "ldl" or "lu"
    norm: str = "blocks"  # or "diagonals", if `residual` has those in place of M and N
    measured: bool = False  # the errors are a correction's sizes, and not bounds
    singular: bool = False  # K has a null vector outside the multipliers' block
    notice: str = ""  # why a factor of K took over, or the general route

    @property
    def x(self) -> Doubles:
        return self.z[:_split(self._m, "z")]

    @property
    def y(self) -> Doubles:
        return self.z[_split(self._m, "z"):]

    @property
    def converged(self) -> bool:
        return self.status == "converged"


def result_of(z: Doubles, m: Optional[int], report: Report) -> Result:
    status = STATUSES[report.status] if report.status < len(STATUSES) else "stagnated"
    return Result(z, m, status, report.method.decode(), report.iterations, report.residual,
                  report.relative_residual, report.deflation, report.seconds, report.version,
                  report.backward_error, report.x_error, report.y_error, report.unshifted_residual,
                  report.weight.decode(), report.inverse.decode(),
                  "diagonals" if report.diagonal_norm else "blocks", report.measured,
                  report.singular, report.notice.decode(errors="replace"))


def ending(result: Result) -> str:
    return (f"the solve ended as {result.status}, at a relative residual of "
            f"{result.relative_residual:.1e}")


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Descending values with A v = value M u and A' u = value N v, and estimates of their errors.

    `vectors` has a column for each, with u and v in the order of K.
    """

    values: Doubles
    errors: Doubles
    vectors: Doubles = field(repr=False)
    _m: Optional[int] = field(repr=False)
    version: int

    @property
    def u(self) -> Doubles:
        return self.vectors[:_split(self._m, "vectors")]

    @property
    def v(self) -> Doubles:
        return self.vectors[_split(self._m, "vectors"):]


def spectrum_of(triplets: Triplets, order: int, m: Optional[int]) -> Spectrum:
    """Copies the handle's arrays."""
    if not triplets.singular:
        raise InvalidInput(f"the system has the weight {triplets.weight.decode()!r}; singular "
                           "values need a definite M and N, and weight='n'")
    count = triplets.count
    vectors = np.empty((0, order))
    if triplets.vectors:
        vectors = np.ctypeslib.as_array(triplets.vectors, (count, triplets.length)).copy()
    return Spectrum(np.array(triplets.values[:count]), np.array(triplets.errors[:count]),
                    vectors.T, m, triplets.version)
