"""A chain of masses on springs, every other link of which is rigid: its sag, recovery and tones."""
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import eigsh

import tricg

MASSES = 200
stiffness = MASSES**2 * sp.diags([-1.0, 2, -1], [-1, 0, 1], (MASSES, MASSES))
links = sp.kron(sp.identity(MASSES // 2), [[1], [-1]])
K = sp.bmat([[stiffness, links], [links.T, None]])
B = sp.diags(np.repeat([1.0, 0], links.shape))  # the links' tensions have no mass
f = B.diagonal()

z = tricg.solve(K, f)

solve = tricg.factorized(K + 100 * B, rtol=1e-10)
for step in range(20):
    z = solve(100 * B @ z)

with tricg.connect(private=True) as daemon:
    inverse = daemon.load(K=K).inverse(rtol=1e-10, method="auto")
    values, modes = eigsh(K, 3, B, sigma=0, OPinv=inverse)

print("tones", np.sqrt(values), "and sag in the middle", z[MASSES // 2])
