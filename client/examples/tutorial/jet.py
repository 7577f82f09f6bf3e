"""A swaying jet enters a channel of still fluid, and rolls up into vortices.

The Navier-Stokes equations in FEniCSx, with Taylor-Hood elements and BDF2 steps. Convection is
extrapolated from the last two steps, so the matrix never changes, and MUMPS factors it once.
"""
import argparse
from typing import Any, Iterator

import numpy as np
import ufl
from dolfinx import common, fem, mesh
from mpi4py import MPI
from petsc4py import PETSc

LENGTH, SLOT, PERIOD, VISCOSITY = 2.0, 0.2, 1.2, 8e-4  # the channel's height is 1
COURANT = 0.1  # the step, over the time in which the jet crosses a cell


def inflow(x: Any, t: float) -> Any:
    """Zero but for a slot in the left wall."""
    across = np.clip(2 * (x[1] - 0.5) / SLOT, -1, 1)
    speed = np.isclose(x[0], 0) * (1 - across**2) ** 2 * np.tanh(5 * t)
    return np.stack([speed, 0.3 * np.sin(2 * np.pi * t / PERIOD) * speed])


def is_wall(x: Any) -> Any:
    return np.isclose(x[0], 0) | np.isclose(x[1], 0) | np.isclose(x[1], 1)


def simulate(cells: int, steps: int) -> Iterator[fem.Function]:
    """Yields the velocity and pressure, as one mixed function, after each step."""
    channel = mesh.create_rectangle(MPI.COMM_WORLD, [(0, 0), (LENGTH, 1)], [2 * cells, cells])
    W = fem.FunctionSpace(channel, ufl.VectorElement("Lagrange", ufl.triangle, 2)
                          * ufl.FiniteElement("Lagrange", ufl.triangle, 1))
    V, _ = W.sub(0).collapse()
    on_walls = fem.Function(V)
    walls = mesh.locate_entities_boundary(channel, 1, is_wall)
    wall_dofs = fem.locate_dofs_topological((W.sub(0), V), 1, walls)
    bcs = [fem.dirichletbc(on_walls, wall_dofs, W.sub(0))]
    wall_cells = mesh.compute_incident_entities(channel, walls, 1, 2)

    dt = fem.Constant(channel, COURANT / cells)
    w, before = fem.Function(W), fem.Function(W)
    (u, p), (v, q) = ufl.TrialFunctions(W), ufl.TestFunctions(W)
    u1, u2 = ufl.split(w)[0], ufl.split(before)[0]
    ahead = 2 * u1 - u2
    a = fem.form((1.5 / dt * ufl.dot(u, v) + VISCOSITY * ufl.inner(ufl.grad(u), ufl.grad(v))
                  - p * ufl.div(v) - q * ufl.div(u)) * ufl.dx)
    L = fem.form(ufl.dot((2 * u1 - 0.5 * u2) / dt - ufl.grad(ahead) * ahead, v) * ufl.dx)
    K = fem.petsc.assemble_matrix(a, bcs)
    K.assemble()
    f = fem.petsc.create_vector(L)

    with common.Timer("solver"):
        ksp = PETSc.KSP().create(channel.comm)
        ksp.setOperators(K)
        ksp.setType("preonly")
        ksp.getPC().setType("cholesky")
        ksp.getPC().setFactorSolverType("mumps")
        ksp.setErrorIfNotConverged(True)
        ksp.setFromOptions()

    for step in range(1, steps + 1):
        on_walls.interpolate(lambda x: inflow(x, step * dt.value), wall_cells)
        with f.localForm() as local:
            local.set(0)
        fem.petsc.assemble_vector(f, L)
        fem.petsc.apply_lifting(f, [a], [bcs])
        f.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
        fem.petsc.set_bc(f, bcs)
        before.x.array[:] = w.x.array
        with common.Timer("solver"):
            ksp.solve(f, w.vector)
        w.x.scatter_forward()
        yield w


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=96, help="across the channel")
    parser.add_argument("--steps", type=int, default=100)
    given = parser.parse_args()
    with common.Timer("run"):
        seconds = [common.timing("solver")[1] for _ in simulate(given.cells, given.steps)]
    if MPI.COMM_WORLD.rank == 0:
        print(f"solver: {seconds[0]:.2f} s to the first answer, {seconds[-1]:.2f} s in all; "
              f"whole run: {common.timing('run')[1]:.2f} s")


if __name__ == "__main__":
    main()
