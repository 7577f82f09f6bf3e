"""Writes a small file of each format into the current folder."""
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

A = np.array([[1.5, 2], [2, -3e-20]])
scipy.io.mmwrite("array.mtx", A)
scipy.io.mmwrite("coordinate.mtx", sp.coo_matrix(A))
np.save("dense.npy", A)
np.savez("dense.npz", A)
for form in "csr", "coo", "dia", "bsr":
    sp.save_npz(form, sp.coo_matrix(A).asformat(form), compressed=False)
Path("petsc").write_bytes(np.array([1211216, 2, 2, 1, 1, 0, 1, 9, 9, 1211214, 1, 9, 9], ">i4").data)
Path("table").write_text('Title\n,0,1\n0,"1,5",2\n1,-3D0,4\n')
Path("german").write_text("sep=;\na;b\r\n1,5;2\r\n", "utf-16")
