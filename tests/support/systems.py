"""Systems whose solutions are known, with each unknown's physical field."""
import os
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Optional

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.sparse.linalg import splu

DATA = Path(os.environ.get("TRICG_TEST_DATA") or "/nonexistent")


@dataclass
class System:
    """F and Z have a column for each step. A negative field is fixed only up to a constant, and
    the solution only up to the columns of `null`."""

    name: str
    K: sp.csr_matrix
    F: np.ndarray
    Z: np.ndarray
    field: np.ndarray
    null: Optional[np.ndarray] = None

    def error(self, z, column):
        """The worst field's. One that is zero is measured against the whole solution."""
        solution = self.Z[:, column]
        if self.null is not None:
            z = z - self.null @ np.linalg.lstsq(self.null, z - solution, rcond=None)[0]
        worst = 0
        for number in np.unique(self.field):
            exact = solution[self.field == number]
            gap = z[self.field == number] - exact
            gap -= gap.mean() if number < 0 else 0
            size = np.linalg.norm(exact) or np.linalg.norm(solution)
            worst = np.maximum(worst, np.linalg.norm(gap) / size)
        return worst

    def shuffled(self):
        order = np.random.default_rng(0).permutation(len(self.field))
        return System(self.name + ", shuffled", self.K[order][:, order], self.F[order],
                      self.Z[order], self.field[order],
                      None if self.null is None else self.null[order])

    def scaled(self, name, rows, cols=1.0):
        rows, cols = (np.broadcast_to(values, self.field.shape) for values in (rows, cols))
        return System(name, (sp.diags(rows) @ self.K @ sp.diags(cols)).tocsr(),
                      rows[:, None] * self.F, self.Z / cols[:, None], self.field,
                      None if self.null is None else self.null / cols[:, None])

    def prescribed(self, name, rows, diagonal, keep_row=False):
        """Those rows impose the solution's own values. Their columns stay."""
        chosen = np.isin(np.arange(len(self.field)), rows)
        K = sp.diags(np.where(chosen, float(keep_row), 1)) @ self.K + sp.diags(diagonal * chosen)
        F = np.where(chosen[:, None], keep_row * self.F + diagonal * self.Z, self.F)
        return replace(self, name=name, K=K.tocsr(), F=F)


def solved(K, F):
    """By SuperLU, refined in extended precision."""
    divide = splu(K.tocsc()).solve
    Z = np.zeros(F.shape, np.longdouble)
    for _ in range(4):
        Z += divide((F - K.astype(np.longdouble) @ Z).astype(float))
    return Z.astype(float)


def generated_blocks(name, cells, columns=3):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([os.environ["TRICGCTL"], "generate", name, f"--cells={cells}",
                        f"--columns={columns}", "-o", folder], check=True, capture_output=True)
        return {path.stem: scipy.io.mmread(path) for path in Path(folder).iterdir()}


def generated(name, cells, columns=3):
    """For a cavity, the last pressure of Z is zero."""
    X = generated_blocks(name, cells, columns)
    K = sp.bmat([[X["M"], X["A"]], [X["A"].T, -X["N"]]], "csr")
    F = np.r_[X["b"], X["c"]]
    closed = name.startswith("cavity")
    size = len(F) - closed
    Z = np.zeros(F.shape)
    Z[:size] = solved(K[:size, :size], F[:size])
    return System(name, K, F, Z, np.repeat([0, -1 if closed else 1], X["A"].shape))


def as_assembled(S):
    """A system with two fields in turn, in the forms that simulations give it."""
    second = S.field != 0
    coupled = np.diff(S.K.indptr) > 1
    some = [*np.flatnonzero(coupled & ~second)[::40], *np.flatnonzero(second)[3::25]]
    negated = S.scaled("second block negated", np.where(second, -1.0, 1))
    units = np.where(second, 1e-9, 1e5)
    return [S, negated, S.scaled("negated", -1.0), S.scaled("other units", units, units),
            S.prescribed("unit rows", some, 1), S.prescribed("negative unit rows", some, -1),
            negated.prescribed("unit rows, second block negated", some, 1),
            negated.prescribed("penalty of 1e30", some, 1e30, keep_row=True),
            S.prescribed("penalty of 1e6", some[:3], 1e6, keep_row=True)]


def recorded(collection):
    for folder in sorted(DATA.glob(collection + "/*/")):
        if folder.is_dir():
            K, F, Z = (scipy.io.mmread(folder / f"{name}.mtx.gz")
                       for name in ("K", "rhs", "solution"))
            null = folder / "null.mtx.gz"
            yield System(folder.name, K.tocsr(), F, Z, np.loadtxt(folder / "field.txt"),
                         scipy.io.mmread(null) if null.exists() else None)


def simulations():
    return recorded("simulations")
