"""Every case behind one interface: it runs a solver by name, and judges its answers."""
import os
import pickle
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Mapping, Optional

import numpy as np

import lineup
import optimiser
import stepper
import workloads
from launch import run_on_ranks
from race import race
from reference import LIMIT, Reference, errors
from runs import MARGIN, Run, is_direct, is_iterative
from stepper import Job, Outcome

BOTH = "-both-cores"
# The dimensions, the cells across, and whether the viscous form is that of the strain.
LOOPS = {"jet": (2, 96, False), "jet-strain": (2, 96, True), "flow3d": (3, 12, True)}
SEQUENCES = ["jet", "jet" + BOTH, "jet-strain", "jet-strain" + BOTH, "flow3d", "interior-point"]
NAMES = [*SEQUENCES, *workloads.CASES]
CALIBRATIONS = 3


class Case:
    count: int
    peers: list[str]

    def run(self, solver: str, count: int, to_beat: Mapping[int, float]) -> Run:
        """`to_beat` has the totals at which a peer may be stopped."""
        raise NotImplementedError

    def close(self) -> None:
        pass


class Given(Case):
    """Right-hand sides that are known beforehand, and judged by the residual."""

    def __init__(self, work: workloads.Workload) -> None:
        self.work, self.count, self.peers = work, len(work.f), lineup.for_workload(work)

    def run(self, solver: str, count: int, to_beat: Mapping[int, float]) -> Run:
        return race(solver, self.work, count, to_beat)


def _perform(job: Job) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="tricg-bench-") as folder:
        path = Path(folder, "job")
        path.write_bytes(pickle.dumps(job))
        command = [sys.executable, stepper.__file__, str(path)]
        if job.cores > 1 and is_direct(job.solver):
            ended = run_on_ranks(job.cores, ["--bind-to", "core", *command], stdout=sys.stderr)
        else:  # without what MPI has added to this process's environment
            ended = subprocess.run(command, env=os.environ, stdout=sys.stderr)
        if ended.returncode:
            return Outcome(Run(excess=np.inf))
        return Outcome(*pickle.loads(path.read_bytes()))


def _judged(run: Run, found: list[np.ndarray]) -> Run:
    if not found:
        return run
    return replace(run, errors=np.max(found, 0).tolist(), excess=float(np.max(found)) / LIMIT)


class Loop(Case):
    """A flow in which a solver's own answers make its next right-hand sides."""

    def __init__(self, shape: tuple[int, int, bool], cores: int, count: int) -> None:
        from flows import Flow  # slow to import
        flow = Flow(*shape)
        self.count, self.peers = count, lineup.for_loop(shape[0], cores)
        components, nodes = flow.labels()
        self.job = Job("", count, cores, flow=shape, components=components, nodes=nodes)
        self.reference = Reference(flow.K, components == components.max(), nodes)
        self.rtols: dict[str, float] = {}

    def close(self) -> None:
        self.reference.factor.close()

    def _attempt(self, job: Job) -> Run:
        outcome = _perform(job)
        return _judged(outcome.run, [errors(z, self.reference.solve(f, z), self.reference.second)
                                     for _, f, z in outcome.samples])

    def run(self, solver: str, count: int, to_beat: Mapping[int, float]) -> Run:
        """An iterative peer's tolerance is moved, in runs that do not count, to just pass."""
        job = replace(self.job, solver=solver, count=count)
        if not is_iterative(solver):
            return self._attempt(job)
        job.budget = MARGIN * to_beat.get(count, np.inf)
        if solver not in self.rtols:
            first = self._attempt(replace(job, count=min(count, 3), rtol=1e-9))
            self.rtols[solver] = 1e-9 * np.clip(0.3 / first.excess, 1e-3, 1e3)
        for _ in range(CALIBRATIONS):
            run = self._attempt(replace(job, rtol=self.rtols[solver]))
            if not 1 < run.excess < np.inf:
                break
            self.rtols[solver] *= 0.4 / run.excess
        return run


class Replay(Case):
    """An optimiser's sequence, judged against the answers with which it was recorded."""

    def __init__(self, side: int, count: int) -> None:
        self.recording = optimiser.record(side)
        self.count, self.peers = min(count, len(self.recording.f)), lineup.FOR_OPTIMISER

    def run(self, solver: str, count: int, to_beat: Mapping[int, float]) -> Run:
        outcome = _perform(Job(solver, count, nodes=self.recording.nodes, recording=self.recording))
        answers = (z for iteration in self.recording.z for z in iteration)
        return _judged(outcome.run, [errors(z, exact, self.recording.multipliers)
                                     for (_, _, z), exact in zip(outcome.samples, answers)])


def create(name: str, shrink: float, data: Optional[Path], count: int) -> Optional[Case]:
    """With each side divided by `shrink`. None if it needs a file that is not there."""
    if name == "interior-point":
        return Replay(round(144 / shrink), count)
    if name in SEQUENCES:
        dimensions, cells, strain = LOOPS[name.removesuffix(BOTH)]
        return Loop((dimensions, round(cells / shrink), strain), 1 + name.endswith(BOTH), count)
    work = workloads.create(name, shrink, data, count)
    return Given(work) if work else None
