"""Takes one solver through a closed loop or a recording, from cold.

    stepper.py FILE

replaces the pickled `Job` in that file by the fields of its `Outcome`. Further MPI ranks only serve
MUMPS.
"""
import pickle
import sys
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter
from typing import Any, Callable, Optional

import numpy as np
import scipy.sparse as sp
from mpi4py import MPI

from mumps import Mumps, SpreadMumps
from optimiser import Recording
from peers import FieldSplit, create_peer
from probes import read_bandwidth
from runs import OURS, Run, is_direct
from service import Client, Daemon, pin
from workloads import Workload


@dataclass
class Job:
    solver: str
    count: int
    cores: int = 1
    rtol: float = 0.0  # for an iterative peer
    budget: float = np.inf  # seconds, after which it gives up if it has made ten steps
    flow: Optional[tuple[int, int, bool]] = None
    components: Optional[np.ndarray] = None
    nodes: Optional[np.ndarray] = None
    recording: Optional[Recording] = None


@dataclass
class Outcome:
    """Each sample has a step's number, a right-hand side and the answer to it."""

    run: Run = field(default_factory=Run)
    samples: list[tuple[int, np.ndarray, np.ndarray]] = field(default_factory=list)


class _Ours:
    def __init__(self, client: Client) -> None:
        self.client, self.load, self.update = client, client.load_assembled, client.update_assembled

    def solve(self, f: np.ndarray, z: np.ndarray) -> int:
        result = self.client.solve(f, z)
        if result.status:
            raise ArithmeticError(f"tricg ended with status {result.status}")
        return int(result.iterations)

    def traffic(self, K: sp.csr_matrix) -> dict[str, float]:
        """K's bytes are those of its nonzeros, with 32-bit indices."""
        direct = self.client.info().get("direct", {})
        if not direct.get("factored"):
            return {}
        return {"factor": direct["factor_bytes"],
                "K": 12 * np.count_nonzero(K.data), "bandwidth": read_bandwidth()}


class _Iterative:
    """It is given the blocks for nothing, without their stored zeros."""

    def __init__(self, job: Job, K: sp.csr_matrix) -> None:
        components = job.components
        assert components is not None
        u, p = (np.flatnonzero(part) for part in (components < components.max(),
                                                  components == components.max()))
        K = K.copy()
        K.eliminate_zeros()
        work = Workload(K[u][:, p], K[u][:, u], -K[p][:, p], np.empty(0), components=components[u])
        self.begin, self.order, self.rtol = create_peer(job.solver, work), np.r_[u, p], job.rtol

    def load(self, _: sp.csr_matrix) -> None:
        self.peer = self.begin()
        assert isinstance(self.peer, FieldSplit)
        self.peer.start_guessing()

    def solve(self, f: np.ndarray, z: np.ndarray) -> int:
        answer = np.zeros_like(f)
        iterations = self.peer.solve(f[self.order], answer, 1, self.rtol, True)
        z[self.order] = answer
        return iterations


def _create(job: Job, K: sp.csr_matrix, held: ExitStack) -> Any:
    if job.solver in OURS:
        daemon = held.enter_context(Daemon(threads=job.cores))
        return _Ours(held.enter_context(daemon.client(method=OURS[job.solver])))
    if is_direct(job.solver):
        return (Mumps if job.cores == 1 else SpreadMumps)(job.solver, job.nodes)
    return _Iterative(job, K)


def _timed(call: Callable[..., Any], *arguments: object) -> tuple[float, Any]:
    """Until the last rank is done."""
    MPI.COMM_WORLD.Barrier()
    start = perf_counter()
    result = call(*arguments)
    MPI.COMM_WORLD.Barrier()
    return perf_counter() - start, result


def _simulate(job: Job, held: ExitStack) -> Outcome:
    from flows import Flow  # slow to import, and a replay does without
    assert job.flow
    flow, outcome, leads = Flow(*job.flow), Outcome(), MPI.COMM_WORLD.rank == 0
    solver, run, z = _create(job, flow.K, held), outcome.run, np.ones(flow.K.shape[0])
    run.setup = _timed(solver.load, flow.K)[0]
    for step in range(job.count):
        f = flow.next_load() if leads else z
        if isinstance(solver, SpreadMumps):
            solver.scatter(f)
        seconds, iterations = _timed(solver.solve, f, z)
        if isinstance(solver, SpreadMumps):
            solver.gather(z)
        flow.accept(z)
        run.seconds.append(seconds)
        run.iterations.append(iterations)
        if step < 3 or step % 9 == 0:
            outcome.samples.append((step, f, z.copy()))
        if MPI.COMM_WORLD.bcast(step >= 9 and run.setup + sum(run.seconds) > job.budget):
            break
    if job.solver in OURS:
        run.traffic = solver.traffic(flow.K)
    return outcome


def _replay(job: Job, held: ExitStack) -> Outcome:
    """A step is an iteration of the optimiser: an update, and all of its solves."""
    assert job.recording
    matrices, outcome = [job.recording.K(step) for step in range(job.count)], Outcome()
    solver, run = _create(job, matrices[0], held), outcome.run
    run.setup = _timed(solver.load, matrices[0])[0]
    for step, K in enumerate(matrices):
        samples = [(step, f, np.ones_like(f)) for f in job.recording.f[step]]
        update = _timed(solver.update, K)[0] if step else 0
        seconds, iterations = zip(*(_timed(solver.solve, f, z) for _, f, z in samples))
        run.seconds.append(update + sum(seconds))
        run.iterations.append(sum(iterations))
        outcome.samples += samples
    return outcome


def main(path: Path) -> None:
    job = pickle.loads(path.read_bytes())
    if job.cores == 1:
        pin(1)
    with ExitStack() as held:
        outcome = (_simulate if job.flow else _replay)(job, held)
    if MPI.COMM_WORLD.rank == 0:
        path.write_bytes(pickle.dumps((outcome.run, outcome.samples)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
