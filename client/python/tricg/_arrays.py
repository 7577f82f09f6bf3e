"""NumPy's and SciPy's arrays as the C library takes them."""
import ctypes
import numbers
from typing import Any, Optional

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from ._errors import InvalidInput
from ._library import Matrix
from ._petsc import without_petsc

Doubles = NDArray[np.float64]
AnyMatrix = Any  # sparse in any of SciPy's formats, dense, or PETSc's
LAYOUTS = {"csr": 0, "csc": 1, "coo": 2}


def dense(values: Any, name: str) -> NDArray[Any]:
    values = without_petsc(values, name)
    return np.asarray(values.toarray() if scipy.sparse.issparse(values) else values)


def doubles(values: ArrayLike, name: str) -> Doubles:
    values = dense(values, name)
    if np.iscomplexobj(values):
        raise InvalidInput(f"{name} is complex; only real systems can be solved")
    if values.dtype == object and values.ndim == 0:
        raise InvalidInput(f"{name} is a {type(values.item()).__name__}, but its entries are "
                           "needed")
    return np.ascontiguousarray(values, dtype=np.float64)


def vector(values: Optional[ArrayLike], length: int, name: str) -> Doubles:
    """None is zero, and a single row or column will do."""
    array = np.zeros(length) if values is None else doubles(values, name)
    if array.size != length or length not in array.shape:
        raise InvalidInput(f"{name} has the shape {array.shape}, but needs {length} values")
    return array.reshape(length)


def finite(values: NDArray[Any], name: str) -> NDArray[Any]:
    """For a vector, or columns, that the daemon will not see as the user gave them."""
    faults = ~np.isfinite(values)
    if faults.any():
        column, row = divmod(int(faults.T.argmax()), len(values))
        where = f"column {column + 1}: " * (values.size > len(values))
        kind = "NaN" if np.isnan(values.reshape(len(values), -1)[row, column]) else "Inf"
        raise InvalidInput(f"{where}{name} is not finite: value {row + 1} of {len(values)} is "
                           f"{kind}")
    return values


def sparse(X: AnyMatrix, name: str) -> AnyMatrix:
    """In one of the LAYOUTS, and X itself if it has one."""
    X = without_petsc(X, name)
    if not scipy.sparse.issparse(X):
        X = doubles(X, name)
    if X.ndim != 2:
        raise InvalidInput(f"{name} has the shape {X.shape}, but must be a matrix")
    return X if getattr(X, "format", None) in LAYOUTS else scipy.sparse.csr_matrix(X)


def view(X: AnyMatrix, name: str, order: Optional[int] = None) -> Optional[Matrix]:
    """The view keeps its arrays alive. A block whose order is known may be the number 0."""
    if X is None:
        return None
    if order is not None and isinstance(X, numbers.Real) and X == 0:
        X = scipy.sparse.coo_matrix((order, order))
    X = sparse(X, name)
    if X.format == "coo":
        row, col = X.row, X.col
    else:
        row, col = (X.indptr, X.indices) if X.format == "csr" else (X.indices, X.indptr)
    for kind in row.dtype, col.dtype:
        if kind.kind not in "iu":
            raise InvalidInput(f"the indices of {name} are {kind}, but must be integers")
    narrow = np.can_cast(row.dtype, np.int32) and np.can_cast(col.dtype, np.int32)
    index = np.dtype(np.int32 if narrow else np.int64)
    arrays = [np.ascontiguousarray(row, index), np.ascontiguousarray(col, index),
              doubles(X.data, name)]
    lengths = [X.shape[0] + 1 if X.format == "csr" else X.nnz,
               X.shape[1] + 1 if X.format == "csc" else X.nnz, X.nnz]
    if any(len(array) < length for array, length in zip(arrays, lengths)):
        raise InvalidInput(f"the arrays of {name} are shorter than its shape calls for")
    seen = Matrix(ctypes.sizeof(Matrix), LAYOUTS[X.format], 0, index.itemsize, False, *X.shape,
                  X.nnz, *(array.ctypes.data for array in arrays))
    seen.arrays = arrays
    return seen
