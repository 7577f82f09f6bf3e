"""One solver on one workload, from cold, in a process of its own that is ended once it has lost."""
import multiprocessing
import os
from dataclasses import replace
from multiprocessing.connection import Connection
from time import perf_counter
from typing import Iterator, Mapping

import numpy as np

from peers import Judge, create_peer, speeds_up
from runs import MARGIN, OURS, Run
from service import Daemon, forget_peak, memory, pin
from workloads import Workload

CORRECTIONS = 5
Step = tuple[float, int, float, int]  # seconds, iterations, residual over tolerance, peak bytes


def _excesses(work: Workload, z: np.ndarray) -> Iterator[float]:
    judge = Judge(work)
    for f, answer in zip(work.f, z):
        yield judge.norm(judge.residual(f, answer)) / (work.atol + work.rtol * judge.norm(f))


def excess(work: Workload, z: np.ndarray) -> float:
    """The worst residual over its tolerance, for answers to the leading right-hand sides."""
    return max(_excesses(work, z))


def _ours(method: str, work: Workload, count: int) -> Iterator[Step]:
    z, taken = np.zeros_like(work.f[:count]), []
    with Daemon(threads=1) as daemon:
        with daemon.client(method=method, rtol=work.rtol, atol=work.atol) as client:
            before = forget_peak() + memory(daemon.process.pid, "VmRSS")
            start = perf_counter()
            client.load(work.A, work.M, work.N)
            setup = perf_counter() - start

            # Back to back: a pause would give the daemon free time to learn in.
            for f, answer in zip(work.f, z):
                start = perf_counter()
                result = client.solve(f, answer)
                taken.append((perf_counter() - start, result.iterations, result.status))
        peak = memory(daemon.process.pid, "VmHWM") + memory(os.getpid(), "VmHWM") - before
    yield setup, 0, 0, peak
    for (seconds, iterations, status), over in zip(taken, _excesses(work, z)):
        yield seconds, iterations, np.inf if status else over, peak


def _peer(name: str, work: Workload, count: int) -> Iterator[Step]:
    """The judge's work is free for a peer, though it tells it when to solve for a correction."""
    judge, begin = Judge(work), create_peer(name, work)
    before = forget_peak()
    yield 0, -1, 0, 0
    start = perf_counter()
    solver = begin()
    yield perf_counter() - start, 0, 0, 0
    solver.rehearse(work.f[0], judge, work.atol + work.rtol * judge.norm(work.f[0]))
    for f in work.f[:count]:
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
            if not norm > tolerance:
                break
        peak = memory(os.getpid(), "VmHWM") - before
        yield seconds, iterations, np.nan_to_num(norm / tolerance, nan=np.inf), peak


def _perform(solver: str, work: Workload, count: int, pipe: Connection) -> None:
    pin(1)
    for step in _ours(OURS[solver], work, count) if solver in OURS else _peer(solver, work, count):
        pipe.send(step)


def _allowance(run: Run, to_beat: Mapping[int, float], guesses: bool) -> float:
    """The most that the next solve may take, if the run is still to win at some count.

    Those after it are taken to be faster by a third, or free if they start from a guess.
    """
    done = len(run.seconds)
    share = 0 if guesses else 2 / 3
    return max(((MARGIN * best - run.setup - sum(run.seconds)) / (1 + share * (count - done - 1))
                for count, best in to_beat.items() if count > done), default=0)


def race(solver: str, work: Workload, count: int, to_beat: Mapping[int, float]) -> Run:
    """`to_beat` has the totals of the best peer so far. With none, the solver runs to the end."""
    context, run = multiprocessing.get_context("spawn"), Run()
    pipe, theirs = context.Pipe(duplex=False)
    work = replace(work, f=work.f[:count])
    process = context.Process(target=_perform, args=(solver, work, count, theirs))
    process.start()
    theirs.close()
    try:
        if solver not in OURS:
            pipe.recv()  # its untimed tuning is over
        if not pipe.poll(MARGIN * max(to_beat.values()) if to_beat else None):
            return run
        run.setup = pipe.recv()[0]
        while len(run.seconds) < count and run.excess <= 1:
            allowance = _allowance(run, to_beat, speeds_up(solver)) if to_beat else np.inf
            untimed = 1 + (0 if run.seconds else allowance)  # judging, and the rehearsal
            if min(run.seconds[-3:] if run.seconds[2:] else [0]) > allowance or \
                    not pipe.poll(allowance + untimed if to_beat else None):
                break
            seconds, iterations, over, run.peak = pipe.recv()
            run.seconds.append(seconds)
            run.iterations.append(iterations)
            run.excess = max(run.excess, over)
    except EOFError:
        run.excess = np.inf
    finally:
        process.kill()
        process.join()
    return run
