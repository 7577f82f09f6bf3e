"""One solver on one workload, from cold, in a process of its own."""
import multiprocessing
import os
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter

import numpy as np

from peers import PEERS, Judge, tune_cholmod
from service import Daemon, memory
from workloads import Workload

OURS = {"tricg": "deflated", "plain-tricg": "tricg"}
ITERATIVE_PEERS = ("minres", "schur", "schur-guess")
SOLVERS = (*OURS, *ITERATIVE_PEERS, "mumps")
CORRECTIONS = 5


@dataclass
class Run:
    setup: float = 0.0
    seconds: list[float] = field(default_factory=list)
    iterations: list[int] = field(default_factory=list)
    excess: float = 0.0  # the worst residual over its tolerance
    peak: int = 0  # bytes

    @property
    def total(self) -> float:
        return self.setup + sum(self.seconds)

    @property
    def later(self) -> float:
        return sum(self.seconds[1:]) / len(self.seconds[1:])


def excess(work: Workload, z: np.ndarray) -> float:
    """The worst residual over its tolerance, for answers to the leading right-hand sides."""
    judge = Judge(work.A, work.M, work.N)
    return max(judge.norm(judge.residual(f, answer)) / (work.atol + work.rtol * judge.norm(f))
               for f, answer in zip(work.f, z))


def _ours(method: str, work: Workload) -> Run:
    run, z = Run(), np.zeros_like(work.f)
    with Daemon(threads=1) as daemon:
        with daemon.client(method=method, rtol=work.rtol, atol=work.atol) as client:
            start = perf_counter()
            client.load(work.A, work.M, work.N)
            run.setup = perf_counter() - start

            # Back to back: a pause would give the daemon free time to learn in.
            for f, answer in zip(work.f, z):
                start = perf_counter()
                run.iterations.append(client.solve(f, answer).iterations)
                run.seconds.append(perf_counter() - start)
        run.peak = memory(daemon.process.pid, "VmHWM")
    run.excess = excess(work, z)
    return run


def _peer(name: str, work: Workload) -> Run:
    """The judge's work is free for a peer, though it tells it when to solve for a correction."""
    tune_cholmod(None if name == "mumps" else work.M)
    run, judge = Run(), Judge(work.A, work.M, work.N)
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = memory(os.getpid(), "VmRSS")
    start = perf_counter()
    solver = PEERS[name](work.A, work.M, work.N)
    run.setup = perf_counter() - start
    for f in work.f:
        z, r, norm = np.zeros_like(f), f, judge.norm(f)
        tolerance = work.atol + work.rtol * norm
        seconds, iterations = 0.0, 0
        for attempt in range(1 + CORRECTIONS):
            correction = np.zeros_like(f)
            start = perf_counter()
            iterations += solver.solve(r, correction, norm, 0.98 * tolerance, attempt == 0)
            seconds += perf_counter() - start
            z += correction
            r = judge.residual(f, z)
            norm = judge.norm(r)
            if norm <= tolerance:
                break
        run.seconds.append(seconds)
        run.iterations.append(iterations)
        run.excess = max(run.excess, norm / tolerance)
    run.peak = memory(os.getpid(), "VmHWM") - before
    return run


def race(solver: str, work: Workload) -> Run:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        if solver in OURS:
            return pool.apply(_ours, (OURS[solver], work))
        return pool.apply(_peer, (solver, work))
