"""Draws the vorticity of jet.py's flow, on one rank:

    python3 picture.py jet.png
"""
import sys

import matplotlib.pyplot as plt
import ufl
from dolfinx import fem

import jet

CELLS, END = 64, 6.0


def main(path: str) -> None:
    *_, w = jet.simulate(CELLS, round(END * CELLS / jet.COURANT))
    channel = w.function_space.mesh
    Q = fem.FunctionSpace(channel, ("Lagrange", 1))
    trial, test = ufl.TrialFunction(Q), ufl.TestFunction(Q)
    vorticity = fem.petsc.LinearProblem(trial * test * ufl.dx,
                                        ufl.curl(ufl.split(w)[0]) * test * ufl.dx,
                                        petsc_options={"ksp_type": "cg"}).solve()

    x, y, _ = Q.tabulate_dof_coordinates().T
    figure = plt.figure(figsize=(6, 3))
    axes = figure.add_axes([0, 0, 1, 1], xticks=[], yticks=[], xmargin=0, ymargin=0)
    axes.tricontourf(x, y, Q.dofmap.list.array.reshape(-1, 3), vorticity.x.array,
                     levels=range(-11, 12, 2), cmap="RdBu_r", extend="both")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    main(sys.argv[1])
