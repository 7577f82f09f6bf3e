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
for name, keywords in {"4": {"format": "4"}, "5": {}, "7": {"do_compression": True}}.items():
    scipy.io.savemat(f"dense{name}.mat", {"A": A.astype("i2")}, **keywords)
    scipy.io.savemat(f"sparse{name}.mat", {"b": A, "A": sp.csc_matrix(A)}, **keywords)
scipy.io.savemat("struct.mat", {"A": {"c": np.array([1, "x"], object), "A": sp.csc_matrix(A > 1)}})
np.savez("vector.npz", format="coo", shape=[3], data=[1.5], coords=[[2]])
TEXTS = {
    "r": '"x"\n"1" 1.5\n"2" 2.5\n',
    "tabs": "\t\t0\t1\nu v\t0\t1.5\t2\n2024-01-02\t1\t3\t4\n",
    "triplets": "i|j|x\n2|2\n1|2|3.5\n2|1|3.5\n",
    "sized": "2 2 1\n0 1 3.5\n",
    "wrapped": "1 2*2.5\n4\n5 6 7\n8\n",
    "namelist": "&G\n B= 3*1.5, 2,\n /\n",
    "coo": "#  HashMatrix Matrix (COO)\n2 2 2 1 0 0 0\n0 0 1\n1 0 2\n",
    "morse": "# Sparse Matrix (Morse)\n2 2 0 2\n1 1 1\n2 1 2\n",
    "arrays": "2\t\n\t1\t2\t2 2\t\n\t1 2\n\t3 4\n",
    "vec": "Vec Object:\n  type: mpi\nProcess [0]\n0: 1.\n%Vec Object:\nv = [\n2\n];",
}
VARIABLES = ["sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n2 1 3", "double_range\n1 3 1",
             "global int8 matrix\n# ndims: 2\n 1 2\n 3\n 4", "diagonal matrix\n# rows: 1\n2",
             "permutation matrix\n# size: 2\n# orient: c\n2\n1",
             "scalar struct\n# length: 2\n# name: c\n# type: cell\n# name: e\n# type: bool\n1\n"
             "# name: A\n# type: scalar\n2"]
for number, variable in enumerate(VARIABLES):
    TEXTS[f"octave{number}"] = f"# Created by Octave\n# name: A\n# type: {variable}\n"
for name, text in TEXTS.items():
    Path(name).write_text(text)
