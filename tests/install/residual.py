"""Fails unless a file solves a generated problem to the default tolerance.

    residual.py FOLDER SOLUTION
"""
import sys

import numpy as np
import scipy.sparse as sp
from scipy.io import mmread
from scipy.sparse.linalg import splu

A, M, N, b, c = (mmread(f"{sys.argv[1]}/{name}.mtx") for name in "AMNbc")
f = np.r_[b, c]
r = f - sp.bmat([[M, A], [A.T, -N]]) @ mmread(sys.argv[2])
divide = splu(sp.block_diag([M, N], "csc")).solve
np.testing.assert_array_less(np.sqrt(np.sum(r * divide(r), 0) / np.sum(f * divide(f), 0)), 1.001e-8)
