"""Accurate solutions, and the error of each field against them."""
from typing import Optional

import numpy as np
import scipy.sparse as sp

from mumps import Mumps

LIMIT = 1e-6  # on the relative error of each field, for every solver
SETTLED = 1e-3 * LIMIT
REFINEMENTS = 20


def errors(z: np.ndarray, exact: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of the two fields, of which `second` marks one."""
    gaps = [np.linalg.norm((z - exact)[part]) / np.linalg.norm(exact[part])
            for part in (~second, second)]
    return np.nan_to_num(gaps, nan=np.inf)


class Reference:
    """LU with pivoting, refined by SciPy's residuals in extended precision."""

    def __init__(self, K: sp.csr_matrix, second: np.ndarray,
                 nodes: Optional[np.ndarray] = None) -> None:
        self.K, self.second = K.astype(np.longdouble), second
        self.factor = Mumps("mumps-lu-amf" if nodes is None else "mumps-lu-metis-nodes", nodes)
        self.factor.load(K)

    def __enter__(self) -> "Reference":
        return self

    def __exit__(self, *_: object) -> None:
        self.factor.close()

    def solve(self, f: np.ndarray, start: Optional[np.ndarray] = None) -> np.ndarray:
        """The start only saves refinements."""
        z, correction = np.zeros(len(f), np.longdouble), np.empty_like(f)
        if start is not None and np.isfinite(start).all():
            z += start
        for _ in range(REFINEMENTS):
            self.factor.solve((f - self.K @ z).astype(float), correction)
            z += correction
            exact = z.astype(float)
            if errors(exact - correction, exact, self.second).max() < SETTLED:
                return exact
        raise ArithmeticError("the reference solution does not settle")
