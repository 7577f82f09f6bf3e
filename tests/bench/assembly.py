"""Problems that owe nothing to tricg's own models, on uniform grids, as Kronecker products."""
import functools
from typing import Optional, Sequence

import numpy as np
import scipy.sparse as sp
from numpy.polynomial import Polynomial

Blocks = tuple[sp.csr_matrix, sp.csr_matrix, sp.csr_matrix]


def _lagrange(degree: int) -> list[Polynomial]:
    nodes = np.linspace(0, 1, degree + 1)
    shapes = [Polynomial.fromroots(np.delete(nodes, k)) for k in range(degree + 1)]
    return [shape / shape(node) for shape, node in zip(shapes, nodes)]


def _along_axis(cells: int, h: float, degrees: Sequence[int],
                slopes: Sequence[bool]) -> sp.spmatrix:
    tests, trials = ([shape.deriv() / h if slope else shape for shape in _lagrange(degree)]
                     for degree, slope in zip(degrees, slopes))
    local = sp.coo_matrix([[h * (u * v).integ()(1) for v in trials] for u in tests])
    offsets = np.arange(cells)[:, None]
    rows, cols = local.row + degrees[0] * offsets, local.col + degrees[1] * offsets
    whole = sp.csr_matrix((np.tile(local.data, cells), (rows.ravel(), cols.ravel())))
    whole.data[abs(whole.data) < 1e-12 * abs(whole.data).max()] = 0
    whole.eliminate_zeros()
    return whole


def _integral(cells: Sequence[int], degrees: Sequence[int],
              axes: Sequence[Optional[int]] = (None, None)) -> sp.csr_matrix:
    """Of two shape functions, each perhaps differentiated along an axis. The width is 2."""
    factors = [_along_axis(count, 2 / cells[-1], degrees, [axis == k for axis in axes])
               for k, count in enumerate(cells)]
    return functools.reduce(lambda X, Y: sp.kron(X, Y, "csr"), factors)


def taylor_hood(cells: Sequence[int], tau: float = 0.1, strain: bool = False) -> Blocks:
    """A, M and the pressure mass matrix of a step of Q2-Q1 flow, with an outflow on one side.

    With `strain` the viscous term is that of the symmetric gradient, which couples the components.
    """
    axes = range(len(cells))
    walls = np.ones([2 * count + 1 for count in cells], bool)
    walls[(slice(1, None), *[slice(1, -1)] * (len(cells) - 1))] = False
    free = np.flatnonzero(~walls)

    def velocities(first: Optional[int] = None, second: Optional[int] = None) -> sp.csr_matrix:
        return _integral(cells, (2, 2), (first, second))[free][:, free]

    scalar = velocities() + tau * sum(velocities(k, k) for k in axes)
    M = sp.block_diag([scalar] * len(cells), "csr")
    if strain:
        M = M + tau * sp.bmat([[velocities(j, i) for j in axes] for i in axes])
    A = sp.vstack([-tau * _integral(cells, (2, 1), (k, None))[free] for k in axes], "csr")
    return A, ((M + M.T) / 2).tocsr(), tau * _integral(cells, (1, 1))


def membrane(side: int) -> tuple[sp.csr_matrix, sp.csr_matrix]:
    """The stiffness of a square of nodes that is held all round, and the rise along every edge."""
    step, line = sp.diags([-1, 1], [-1, 0], (side + 1, side)), sp.eye(side)
    slopes = sp.vstack([sp.kron(step, line, "csr"), sp.kron(line, step, "csr")], "csr")
    return (slopes.T @ slopes).tocsr(), slopes
