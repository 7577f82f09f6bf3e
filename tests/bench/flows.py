"""The tutorial's jet, and its like on tetrahedra, as simulations that any solver can drive."""
from typing import Any

import numpy as np
import scipy.sparse as sp
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI

import jet

NOZZLE, VISCOSITY_3D = 0.6, 1e-2  # a wider and slower jet, which a coarse mesh resolves
JITTER = 0.15  # of a cell


def _round_inflow(x: Any, t: float) -> Any:
    radius = np.minimum(2 * np.hypot(x[1] - 0.5, x[2] - 0.5) / NOZZLE, 1)
    speed = np.isclose(x[0], 0) * (1 - radius**2) ** 2 * np.tanh(5 * t)
    phase = 2 * np.pi * t / jet.PERIOD
    return np.outer([1, 0.3 * np.sin(phase), 0.3 * np.cos(phase)], speed)


def _is_duct_wall(x: Any) -> Any:
    return jet.is_wall(x) | np.isclose(x[2], 0) | np.isclose(x[2], 1)


def _channel(dimensions: int, cells: int) -> Any:
    if dimensions == 2:
        return mesh.create_rectangle(MPI.COMM_SELF, [(0, 0), (jet.LENGTH, 1)], [2 * cells, cells])
    corner = np.array([jet.LENGTH, 1, 1])
    duct = mesh.create_box(MPI.COMM_SELF, [0 * corner, corner], [2 * cells, cells, cells])
    x = duct.geometry.x
    inside = (x > 1e-9) & (x < corner - 1e-9)
    x += inside * np.random.default_rng(0).uniform(-JITTER, JITTER, x.shape) / cells
    return duct


class Flow:
    """K is as DOLFINx assembles it, with interleaved unknowns, Dirichlet rows and stored zeros."""

    def __init__(self, dimensions: int, cells: int, strain: bool) -> None:
        self.inflow, is_wall, viscosity = (
            (jet.inflow, jet.is_wall, jet.VISCOSITY) if dimensions == 2
            else (_round_inflow, _is_duct_wall, VISCOSITY_3D))
        domain = _channel(dimensions, cells)
        cell = domain.ufl_cell()
        self.W = W = fem.FunctionSpace(domain, ufl.MixedElement(
            ufl.VectorElement("Lagrange", cell, 2), ufl.FiniteElement("Lagrange", cell, 1)))
        velocities = W.sub(0).collapse()[0]
        facets = mesh.locate_entities_boundary(domain, dimensions - 1, is_wall)
        self.beside = mesh.compute_incident_entities(domain, facets, dimensions - 1, dimensions)
        self.given = fem.Function(velocities)
        held = fem.locate_dofs_topological((W.sub(0), velocities), dimensions - 1, facets)
        self.bcs = [fem.dirichletbc(self.given, held, W.sub(0))]

        self.dimensions, self.dt, self.time = dimensions, jet.COURANT / cells, 0.0
        self.states = fem.Function(W), fem.Function(W)
        last, earlier = (ufl.split(state)[0] for state in self.states)
        (u, p), (v, q) = ufl.TrialFunctions(W), ufl.TestFunctions(W)
        rate, guess = fem.Constant(domain, 1 / self.dt), 2 * last - earlier
        stress = viscosity * (2 * ufl.sym(ufl.grad(u)) if strain else ufl.grad(u))
        self.a = fem.form((1.5 * rate * ufl.dot(u, v) + ufl.inner(stress, ufl.grad(v))
                           - p * ufl.div(v) - q * ufl.div(u)) * ufl.dx)
        self.L = fem.form(
            ufl.dot(rate * (2 * last - 0.5 * earlier) - ufl.grad(guess) * guess, v) * ufl.dx)
        matrix = fem.petsc.assemble_matrix(self.a, self.bcs)
        matrix.assemble()
        self.K = sp.csr_matrix(matrix.getValuesCSR()[::-1], matrix.getSize())
        matrix.destroy()

    def labels(self) -> tuple[np.ndarray, np.ndarray]:
        """Each unknown's component, with the pressure last, and its node of the mesh."""
        order = self.K.shape[0]
        components, places = np.empty(order, int), np.empty((order, 3))
        parts = [*map(self.W.sub(0).sub, range(self.dimensions)), self.W.sub(1)]
        for number, part in enumerate(parts):
            space, unknowns = part.collapse()
            components[unknowns], places[unknowns] = number, space.tabulate_dof_coordinates()
        _, first, nodes = np.unique(np.rint(places * 2**20 + 0.25), True, True, axis=0)
        return components, np.argsort(np.argsort(first))[nodes]

    def next_load(self) -> np.ndarray:
        self.time += self.dt
        self.given.interpolate(lambda x: self.inflow(x, self.time), self.beside)
        f = fem.petsc.assemble_vector(self.L)
        fem.petsc.apply_lifting(f, [self.a], [self.bcs])
        fem.petsc.set_bc(f, self.bcs)
        return np.array(f.array)

    def accept(self, z: np.ndarray) -> None:
        last, earlier = (state.x.array for state in self.states)
        earlier[:], last[:] = last, z
