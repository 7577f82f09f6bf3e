"""Measurements of tricg against itself and against the machine, on Stokes flow in 2D."""
import ctypes
import json
import subprocess
import tempfile
import time
from dataclasses import asdict
from statistics import median
from time import perf_counter
from typing import Any, Callable

import numpy as np
import scipy.io

import workloads
from lineup import MULTIGRID
from race import excess, race
from ranks import mpi
from service import BUILD, Client, Daemon, memory
from workloads import Workload

ROUNDS = 5
Figures = dict[str, Any]


def _timed(call: Callable[[], object]) -> float:
    start = perf_counter()
    call()
    return perf_counter() - start


def _learn(client: Client, work: Workload) -> Figures:
    """Loads, solves the last right-hand side, and waits for the subspace."""
    client.load(work.A, work.M, work.N)
    client.solve(work.f[-1], np.empty_like(work.f[-1]))
    while (info := client.info())["subspace"]["state"] == "learning":
        time.sleep(0.05)
    return info


def _helper(name: str, *arguments: object) -> list[Figures]:
    command = [str(BUILD / "tests/bench" / name), *map(str, arguments)]
    return [json.loads(line) for line in subprocess.check_output(command).splitlines()]


def blas_kernels() -> str:
    """They serve tricg and the peers alike, and the speed of a factorisation depends on them."""
    name = ctypes.CDLL("libopenblas.so.0").openblas_get_corename
    name.restype = ctypes.c_char_p
    return str(name().decode())


def read_bandwidth() -> float:
    """Bytes a second on one core, for BLAS reading two streams far beyond any cache."""
    streams = np.ones((2, 1 << 25))
    return streams.nbytes / median(_timed(lambda: streams[0] @ streams[1]) for _ in range(ROUNDS))


def step(cells: int) -> Figures:
    return _helper("bench-step", cells)[0]


def read(cells: int) -> Figures:
    """The pattern of A, with values of full length and with short ones."""
    A = workloads.stokes(2, 2 * cells, "random").A.tocoo()
    A.data = np.random.default_rng(0).uniform(1, 2, A.nnz)
    figures = {}
    for digits in 17, 4:
        with tempfile.NamedTemporaryFile() as file:
            scipy.io.mmwrite(file, A, precision=digits - 1, symmetry="general")
            file.flush()
            figures[str(digits)] = _helper("bench-read", file.name)[0]
    return figures


def overhead(cells: int) -> Figures:
    sizes = [1000, 10**4, 10**5, 10**6, 10**7, 10**8][:6 if cells >= 256 else 5]
    with Daemon(threads=1) as daemon:
        return {"sizes": _helper("bench-echo", daemon.url, daemon.url + "-echo", *sizes)}


def batch(cells: int) -> Figures:
    work = workloads.stokes(2, cells, "random")
    f, z = work.f[:8], np.zeros_like(work.f[:8])
    with Daemon(threads=1) as daemon, daemon.client(rtol=work.rtol, history=0) as client:
        _learn(client, work)
        singly = sum(_timed(lambda: client.solve(f[i], z[i])) for i in range(len(f)))
        z[:] = 0
        together = _timed(lambda: client.solve_many(f, z))
    return {"singly": singly, "together": together, "excess": excess(work, z)}


def threads(cells: int) -> Figures:
    work = workloads.stokes(2, cells, "random")
    z = np.zeros_like(work.f[:ROUNDS])
    options = {"rtol": work.rtol, "history": 0}
    with Daemon(threads=1) as first, first.client(**options) as one, \
            Daemon(threads=2) as second, second.client(**options) as two:
        _learn(one, work)
        _learn(two, work)
        pairs = [[_timed(lambda: client.solve(work.f[i], z[i])) for client in (one, two)]
                 for i in range(ROUNDS)]
    return {"one": median(a for a, _ in pairs), "two": median(b for _, b in pairs),
            "ratio": median(a / b for a, b in pairs), "excess": excess(work, z)}


def factor(cells: int) -> Figures:
    """The first direct solve after an update, less a later one: the numeric part, best of three."""
    def seconds(work: Workload, cores: int) -> float:
        z = np.empty_like(work.f[0])
        with Daemon(threads=cores) as daemon, daemon.client(method="direct") as client:
            client.load(work.A, work.M, work.N)
            client.solve(work.f[0], z)
            client.update(2 * work.N)
            first, later = (_timed(lambda: client.solve(work.f[0], z)) for _ in range(2))
        return first - later

    works = {"2D": workloads.stokes(2, cells, "random", 1),
             "3D": workloads.stokes(3, cells // 10, "random", 1)}
    rounds = {name: [(seconds(work, 1), seconds(work, 2)) for _ in range(3)]
              for name, work in works.items()}
    return {name: dict(zip(("one", "two"), map(min, zip(*pairs))))
            for name, pairs in rounds.items()}


def _footprint(dim: int, cells: int) -> Figures:
    """Learns for one cycle, fills the history with easy solves, and times a few steps."""
    work = workloads.stokes(dim, cells, "random", 3)
    (m, n), window = work.A.shape, 20
    generator, z = np.random.default_rng(1), np.empty(m + n)
    options = {"rtol": 1e-2, "criterion": "residual", "max-cycles": 1}
    with Daemon(threads=1) as daemon, daemon.client(**options) as client:
        info = _learn(client, work)
        client.set(rtol=0.9)
        for _ in range(window):
            client.solve(np.r_[np.zeros(m), generator.standard_normal(n)], z)
        client.set(**{"rtol": 1e-14, "max-iter": 40})
        timed = [client.solve(f, z) for f in work.f]
        peak = memory(daemon.process.pid, "VmHWM")
    factors = info["M"]["factor_entries"] + info["N"]["factor_entries"]
    return {"unknowns": m + n, "peak": peak, "size": factors + info["subspace"]["triplets"] * n,
            "step": median(result.seconds / result.iterations for result in timed)}


def growth(cells: int) -> Figures:
    """Ten times the unknowns."""
    sizes = {2: cells * 3 // 4, 3: cells // 14}
    return {f"{dim}D": [_footprint(dim, size),
                        _footprint(dim, round((size + 1) * 10**(1 / dim)) - 1)]
            for dim, size in sizes.items()}


def multigrid(cells: int) -> Figures:
    """Two solves on a larger cube, where multigrid gains on a factor."""
    side = 3 * cells // 16
    work = workloads.stokes(3, side, "random", 2)
    return {f"{side}³ cells, {work.f.shape[1]:,} unknowns": {
        solver: asdict(race(solver, work, 2, {})) for solver in ("tricg", MULTIGRID)}}


PROBES = {probe.__name__: probe
          for probe in (step, batch, threads, factor, overhead, growth, read, mpi, multigrid)}
