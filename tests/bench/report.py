"""Results as Markdown tables and as a plot."""
import math
from pathlib import Path
from typing import Any, Iterator, Optional, Sequence

from race import ITERATIVE_PEERS, Run

Races = dict[str, dict[str, Run]]
Row = Sequence[str]
LABELS = {"tricg": "tricg", "plain-tricg": "tricg --method tricg", "minres": "PETSc MINRES",
          "schur": "PETSc Schur CG", "schur-guess": "PETSc Schur CG + KSPGuess", "mumps": "MUMPS"}


def _short(value: float) -> str:
    """Three digits, and never an exponent."""
    return f"{value:.{max(0, 2 - math.floor(math.log10(value)))}f}" if value > 0 else "0"


def _table(header: Row, rows: Sequence[Row]) -> str:
    rule = ["---"] * len(header)
    return "\n".join("| " + " | ".join(row) + " |" for row in (header, rule, *rows))


def race_row(case: str, solver: str, run: Run) -> Row:
    missed = f" (residual {run.excess:.2g}× too large)" if run.excess > 1 else ""
    return [case, LABELS[solver] + missed,
            *map(_short, (run.setup, run.seconds[0], run.later, run.total)),
            str(sum(run.iterations)), str(run.peak >> 20)]


def _break_even(ours: Run, direct: Run) -> str:
    """From how many right-hand sides MUMPS is ahead; past those run, at each one's later pace."""
    def total(run: Run, count: int) -> float:
        return run.setup + sum(run.seconds[:count]) + max(0, count - len(run.seconds)) * pace(run)

    def pace(run: Run) -> float:
        return min(run.later, run.seconds[-1])

    ahead = (count for count in range(1, 10**5) if total(direct, count) < total(ours, count))
    return str(next(ahead, "never"))


def _speed_ups(case: str, runs: dict[str, Run]) -> Row:
    def over(*solvers: str) -> str:
        totals = [runs[solver].total for solver in solvers if solver in runs]
        return _short(min(totals) / runs["tricg"].total) + "×" if totals else ""

    return [case, over("plain-tricg"), over("minres"), over(*ITERATIVE_PEERS), over("mumps"),
            _break_even(runs["tricg"], runs["mumps"]) if "mumps" in runs else ""]


def methods_row(case: str, runs: dict[str, Any]) -> Row:
    times = [("over " if "stopped" in run else "") + _short(run["seconds"])
             for run in runs.values()]
    ratio = runs["auto"]["seconds"] / min(runs["deflated"]["seconds"], runs["direct"]["seconds"])
    return [case, *times, f"{ratio:.2f}×", str(runs["auto"]["iterated"])]


def _ms(seconds: float) -> str:
    return _short(1e3 * seconds) + " ms"


def _probe_rows(probes: dict[str, Any]) -> Iterator[Row]:
    if p := probes.get("step"):
        yield ["A D-TriCG step against read bandwidth", f"{p['share']:.0%}",
               f"{p['bytes'] / 1e6:.0f} MB in {_ms(p['seconds'])}; "
               f"{p['bandwidth'] / 1e9:.1f} GB/s; {p['kernels']}"]
        yield ["Our solves with the factor of M against CHOLMOD's better kind",
               f"{min(p['supernodal'], p['simplicial']) / p['sweep']:.2f}×",
               f"{_ms(p['sweep'])}; supernodal {_ms(p['supernodal'])}, "
               f"simplicial {_ms(p['simplicial'])}"]
    if p := probes.get("batch"):
        yield ["Eight right-hand sides batched against one by one",
               f"{p['singly'] / p['together']:.2f}×",
               f"{_short(p['together'])} s against {_short(p['singly'])} s"]
    if p := probes.get("threads"):
        yield ["A lone request on two threads against one", f"{p['ratio']:.2f}×",
               f"{_short(p['two'])} s against {_short(p['one'])} s"]
    for p in probes.get("overhead", {}).get("sizes", []):
        size = f"{p['bytes'] // 10**6} MB" if p["bytes"] >= 10**6 else f"{p['bytes'] // 1000} KB"
        yield [f"Overhead against a bare nng echo, {size}", f"{p['overhead'] / p['echo']:.2f}×",
               f"{_ms(p['overhead'])} against {_ms(p['echo'])}"]
    if p := probes.get("mpi"):
        ours, peer = p["tricgdr"], p["minres"]
        yield ["The PETSc plug-in against MINRES, on two ranks",
               f"{peer['seconds'] / ours['seconds']:.2f}×",
               " against ".join(f"{_short(run['seconds'])} s, {run['iterations']} iterations and a "
                                f"residual of {run['excess']:.2g}× the tolerance"
                                for run in (ours, peer))]
    for digits, p in probes.get("read", {}).items():
        yield [f"Reading Matrix Market against `cholmod_read_sparse`, {digits} digits",
               f"{p['cholmod'] / p['ours']:.2f}×",
               f"{p['entries']:,} entries in {_ms(p['ours'])} against {_ms(p['cholmod'])}"]
    if p := probes.get("growth"):
        small, large = p["small"], p["large"]
        for one in small, large:
            yield [f"Peak memory against its budget, {one['unknowns']:,} unknowns",
                   f"{one['peak'] / one['budget']:.2f}×",
                   f"{one['peak'] >> 20} MiB against {one['budget'] >> 20} MiB"]
        size = f"factors and subspace grow {large['size'] / small['size']:.1f}×"
        yield ["Growth of the time per iteration", f"{large['step'] / small['step']:.1f}×", size]
        yield ["Growth of peak memory", f"{large['peak'] / small['peak']:.1f}×", size]


def markdown(races: Races, probes: dict[str, Any], methods: dict[str, Any]) -> str:
    tables = [
        (["Workload", "plain TriCG", "MINRES", "Schur CG", "MUMPS",
          "MUMPS is ahead from"],
         [_speed_ups(case, runs) for case, runs in races.items() if "tricg" in runs]),
        (["Workload", "Solver", "Set-up, s", "First, s", "Later, s", "Total, s", "Iterations",
          "Peak, MiB"],
         [race_row(case, *item) for case, runs in races.items() for item in runs.items()]),
        (["Workload", "auto, s", "deflated, s", "direct, s", "auto against the better",
          "Solves that auto iterated"], [methods_row(*item) for item in methods.items()]),
        (["Measure", "Ratio", "From"], list(_probe_rows(probes))),
    ]
    return "\n\n".join(_table(header, rows) for header, rows in tables if rows)


def plot(races: Races, path: Optional[Path]) -> None:
    if not path:
        return
    import matplotlib
    from matplotlib.figure import Figure
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 9})
    figure = Figure(figsize=(7.5, 1.3 + 0.32 * len(races)), layout="constrained")
    axes = figure.subplots()
    for (solver, label), marker, colour in zip(LABELS.items(), "os^vDx", ("C3", "C1", "C2", "C0",
                                                                          "C9", "black")):
        points = [(runs[solver].total, row) for row, runs in enumerate(races.values())
                  if solver in runs]
        if points:
            axes.scatter(*zip(*points), marker=marker, color=colour, label=label, zorder=2)
    axes.set_yticks(range(len(races)), list(races))
    axes.set(xscale="log", ylim=(len(races) - 0.5, -0.5),
             xlabel="seconds for set-up and ten right-hand sides, on one thread")
    axes.grid(color="0.9", zorder=0)
    axes.legend(loc="lower center", bbox_to_anchor=(0.45, 1), ncol=3, frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
