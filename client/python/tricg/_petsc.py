"""petsc4py's matrices and vectors as SciPy's and NumPy's."""
import sys
from typing import Any

import numpy as np
import scipy.sparse

from ._errors import InvalidInput


def without_petsc(X: Any, name: str) -> Any:
    """A copy of a Mat or a Vec, and anything else as it is."""
    PETSc = sys.modules.get("petsc4py.PETSc")  # importing it would start MPI
    if PETSc is None or not isinstance(X, (PETSc.Mat, PETSc.Vec)):
        return X
    if not X or not X.getType():
        raise InvalidInput(f"{name} is a PETSc object that is not set up, or has been destroyed")
    if (ranks := X.getComm().getSize()) > 1:
        raise InvalidInput(f"{name} is spread over {ranks} ranks, but a daemon needs it whole; use "
                           "the PETSc plug-in, -ksp_type tricgdr, or build it on COMM_SELF")
    try:
        return X.getArray(readonly=True).copy() if isinstance(X, PETSc.Vec) else _checked(X, name)
    except PETSc.Error as error:
        raise InvalidInput(f"PETSc cannot give the entries of {name}, whose type is "
                           f"{X.getType()}") from error


def _checked(X: Any, name: str) -> Any:
    """Some of PETSc's conversions lose entries, which would have another matrix solved."""
    copy = _entries(X, name)
    probe, product = X.createVecs()
    probe.array[:] = values = np.random.default_rng(0).uniform(1, 2, X.getSize()[1])
    X.mult(probe, product)
    rounding = np.sqrt(np.finfo(copy.dtype).eps) * (abs(copy) @ values)
    if (abs(product.array - copy @ values) > rounding).any():
        raise InvalidInput(f"the entries that PETSc gives for {name} do not match its products; "
                           "assemble it with the type aij")
    return copy


def _entries(X: Any, name: str) -> Any:
    kind = X.getType()
    if kind in ("shell", "python"):  # PETSc would take a product for each column
        raise InvalidInput(f"{name} is a PETSc matrix of type {kind}, which has no entries")
    if kind == "nest":
        return _nested(X, name)
    if not X.isAssembled():
        raise InvalidInput(f"{name} is not assembled; call its assemble() first")
    if kind in ("seqaij", "mpiaij"):
        return _rows(X)
    PETSc = sys.modules["petsc4py.PETSc"]
    if kind.endswith("sbaij"):  # PETSc's conversion trusts the unused halves of diagonal blocks
        readable = X.duplicate(copy=True)
        readable.setOption(PETSc.Mat.Option.GETROW_UPPERTRIANGULAR, True)
        upper = _rows(readable)
        return scipy.sparse.triu(upper, format="csr") + scipy.sparse.triu(upper, 1).T
    return _rows(X.convert("aij", PETSc.Mat()))  # without a second matrix it would change X


def _rows(X: Any) -> Any:
    return scipy.sparse.csr_matrix(X.getValuesCSR()[::-1], X.getSize())


def _nested(X: Any, name: str) -> Any:
    """Block by block, so that each is checked, and its unknowns may lie anywhere."""
    whole = scipy.sparse.csr_matrix(X.getSize())
    rows, cols = ([part.getIndices() for part in side] for side in X.getNestISs())
    for i, row in enumerate(rows):
        for j, col in enumerate(cols):
            if block := X.getNestSubMatrix(i, j):
                B = _entries(block, f"block ({i}, {j}) of {name}").tocoo()
                whole += scipy.sparse.csr_matrix((B.data, (row[B.row], col[B.col])), whole.shape)
    return whole
