"""Runs the tutorial's program, and saves each step's fields in an order that any partition shares.

    record.py PROGRAM CELLS STEPS OUTPUT.npz
"""
import runpy
import sys

import numpy as np
from mpi4py import MPI


def whole(part):
    """A row for each node, by its place."""
    field = part.collapse()
    space = field.function_space
    owned = space.dofmap.index_map.size_local
    values = field.x.array.reshape(-1, space.dofmap.index_map_bs)
    places, values = (np.concatenate(MPI.COMM_WORLD.allgather(rows[:owned]))
                      for rows in (space.tabulate_dof_coordinates(), values))
    return values[np.lexsort(np.rint(1e6 * places).T)]


def main(program, cells, steps, output):
    simulation = runpy.run_path(program)["simulate"](int(cells), int(steps))
    velocity, pressure = [], []
    for w in simulation:
        velocity.append(whole(w.sub(0)))
        pressure.append(whole(w.sub(1)))
        names = simulation.gi_frame.f_locals
        solver = names["ksp"].getType() if "ksp" in names else type(names["solve"]).__module__
    if MPI.COMM_WORLD.rank == 0:
        np.savez(output, velocity=velocity, pressure=pressure, solver=solver,
                 ranks=MPI.COMM_WORLD.size)


if __name__ == "__main__":
    main(*sys.argv[1:])
