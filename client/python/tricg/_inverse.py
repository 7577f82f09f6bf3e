"""The inverse of K, for callers that take a plain array and so cannot look at a status."""
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from ._arrays import Doubles, dense, doubles, finite
from ._errors import InvalidInput, NotConverged
from ._result import Result, ending

# Takes a right-hand side in each row, and whether K is to be transposed.
Solver = Callable[[Doubles, bool], list[Result]]


class Inverse(LinearOperator):  # type: ignore[misc]
    def __init__(self, order: int, solver: Solver) -> None:
        super().__init__(np.float64, (order, order))
        self._solver = solver

    def __call__(self, f: Any) -> NDArray[Any]:
        """Solves for a vector, or for each column of a matrix. The answer has the shape of f."""
        return self._solve(f, False)

    def _matmat(self, F: Any) -> NDArray[Any]:
        return self._solve(F, False)

    def _rmatmat(self, F: Any) -> NDArray[Any]:
        return self._solve(F, True)

    _matvec, _rmatvec = _matmat, _rmatmat

    def _solve(self, f: Any, transposed: bool) -> NDArray[Any]:
        f = dense(f, "f")
        if f.ndim not in (1, 2) or len(f) != self.shape[0]:
            raise InvalidInput(f"f has the shape {f.shape}, but needs {self.shape[0]} rows")
        if np.iscomplexobj(f):  # K is real, so the parts do not mix
            real, imaginary = (self._solve(part, transposed) for part in (f.real, f.imag))
            return np.asarray(real + 1j * imaginary)
        rows = doubles(np.atleast_2d(f.T), "f")
        finite(rows.T, "f")
        results = self._solver(rows, transposed)
        for column, result in enumerate(results):
            if not result.converged:
                error = NotConverged(f"column {column}: " * (len(results) > 1) + ending(result))
                error.result = result
                raise error
        return np.array([result.z for result in results]).T.reshape(f.shape)
