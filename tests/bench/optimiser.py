"""The systems that CVXOPT's interior-point method asks for, recorded from a run."""
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, Callable

import cvxopt
import numpy as np
import scipy.sparse as sp

import assembly
from reference import Reference


@dataclass
class Recording:
    """For each iteration, the lower diagonal of K = [P G'; G -D] and its right-hand sides."""

    P: sp.csr_matrix
    G: sp.csr_matrix
    diagonals: list[np.ndarray] = field(default_factory=list)
    f: list[list[np.ndarray]] = field(default_factory=list)
    z: list[list[np.ndarray]] = field(default_factory=list)

    def K(self, iteration: int) -> sp.csr_matrix:
        return sp.bmat([[self.P, self.G.T], [self.G, sp.diags(-self.diagonals[iteration])]], "csr")

    @property
    def multipliers(self) -> np.ndarray:
        return np.repeat([False, True], self.G.shape[::-1])

    @property
    def nodes(self) -> np.ndarray:
        """Each multiplier goes with the first variable of its constraint."""
        return np.r_[np.arange(self.G.shape[1]), self.G.indices[self.G.indptr[:-1]]]


def _sparse(X: sp.spmatrix) -> Any:
    X = X.tocoo()
    return cvxopt.spmatrix(X.data, X.row.astype(int), X.col.astype(int), X.shape)


def record(side: int) -> Recording:
    """Elastic-plastic torsion under a rough load, with CVXOPT's own tolerances."""
    P, slopes = assembly.membrane(side)
    random, h = np.random.default_rng(0), 1 / (side + 1)
    twist = 10 * h**2 * random.uniform(0.5, 1.5, side**2)
    bounds = h * random.uniform(0.9, 1.1, 2 * slopes.shape[0])
    log = Recording(P, sp.vstack([slopes, -slopes], "csr"))

    with ExitStack() as held:
        def factor(scaling: dict[str, Any]) -> Callable[..., None]:
            d = np.array(scaling["d"]).ravel()
            log.diagonals.append(d * d)
            log.f.append([])
            log.z.append([])
            held.close()
            reference = held.enter_context(Reference(log.K(-1), log.multipliers))

            def solve(x: Any, _: Any, z: Any) -> None:
                log.f[-1].append(np.vstack([x, z]).ravel())
                log.z[-1].append(answer := reference.solve(log.f[-1][-1]))
                x[:], z[:] = cvxopt.matrix(answer[:len(x)]), cvxopt.matrix(d * answer[len(x):])
            return solve

        outcome = cvxopt.solvers.qp(_sparse(P), cvxopt.matrix(-twist), _sparse(log.G),
                                    cvxopt.matrix(bounds), kktsolver=factor,
                                    options={"show_progress": False})
    if outcome["status"] != "optimal":
        raise ArithmeticError("CVXOPT did not finish")
    return log
