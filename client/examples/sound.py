"""Sound in a tube, as in wave.h, stepped on a private daemon."""
import numpy as np
import scipy.sparse

import tricg

cells = 200
A = 2 * scipy.sparse.diags([-1, 1], [0, 1], (cells - 1, cells))
u, p = np.zeros(cells - 1), np.exp(-0.01 * (np.arange(cells) - 50) ** 2)

with tricg.connect(private=True) as daemon:
    system = daemon.load(A=A)
    for step in range(20):
        result = system.solve(u, -p, rtol=1e-10)
        u, p = result.x, result.y

print(f"pressure in cell 90: {p[90]:.6f}")
