"""solve and factorized, after scipy.sparse.linalg's spsolve and factorized."""
from typing import Any, Mapping, cast

import numpy as np
import scipy.sparse

from ._arrays import AnyMatrix, Doubles, dense, sparse
from ._errors import NoDaemon, NotFound
from ._handle import Option
from ._implicit import IMPLICIT
from ._inverse import Inverse
from ._result import Result


class _Reloading:
    """K in the implicit daemon. If that has died, K is loaded into the next, once for each call."""

    def __init__(self, K: AnyMatrix, options: Mapping[str, Option]) -> None:
        self._K = K
        self._options: dict[str, Option] = {"method": "auto", **options}
        self._system = IMPLICIT.load(K, self._options)
        self._to_come = float(cast(float, options.get("expect_solves") or 0))

    def __call__(self, rows: Doubles, transposed: bool) -> list[Result]:
        options = {"expect_solves": self._to_come if self._to_come > 0 else None}
        self._to_come -= len(rows)
        try:
            return self._system._solve_rows(options, rows, transposed)
        except (NoDaemon, NotFound):
            self._system = IMPLICIT.load(self._K, self._options)
            return self._system._solve_rows(options, rows, transposed)

    def close(self) -> None:
        self._system._handle.close()


def factorized(K: AnyMatrix, **options: Option) -> Inverse:
    """Returns solve, where solve(f) is the z with K z = f. It is also a LinearOperator.

    Each solve starts from the earlier ones, and the method "auto" factors K once that pays. A solve
    that does not converge raises NotConverged. Later changes to K have no effect. `expect_solves`
    counts the right-hand sides of all the calls.
    """
    K = sparse(K, "K").copy()
    return Inverse(K.shape[0], _Reloading(K, options))


def solve(K: AnyMatrix, f: Any, **options: Option) -> Any:
    """The z with K z = f, for a vector or for each column of a matrix; or else NotConverged.

    As from spsolve, a single column gives a vector, and several sparse ones a sparse matrix.
    """
    K = sparse(K, "K")
    rhs = dense(f, "f")
    solves = (rhs.shape[1] if rhs.ndim == 2 else 1) * (2 if np.iscomplexobj(rhs) else 1)
    solver = _Reloading(K, {"expect_solves": solves or None, **options})
    try:
        z = Inverse(K.shape[0], solver)(rhs)
    finally:
        solver.close()
    if z.ndim == 1 or z.shape[1] == 1:
        return z.ravel()
    return type(f.tocsc())(z) if scipy.sparse.issparse(f) else z
