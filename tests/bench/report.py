"""Results as Markdown tables and as a plot."""
import math
from pathlib import Path
from statistics import geometric_mean
from typing import Any, Iterator, Optional, Sequence

from race import COUNTS, OURS, Run

Races = dict[str, dict[str, Run]]
Row = Sequence[str]


def _short(value: float) -> str:
    """Three digits, and never an exponent."""
    return f"{value:.{max(0, 2 - math.floor(math.log10(value)))}f}" if value > 0 else "0"


def _table(header: Row, rows: Sequence[Row]) -> str:
    rule = ["---"] * len(header)
    return "\n".join("| " + " | ".join(row) + " |" for row in (header, rule, *rows))


def best(runs: dict[str, Run], count: int, iterative: bool = False) -> Optional[tuple[str, float]]:
    """The peer with the least total."""
    totals = [(solver, total) for solver, run in runs.items() if (total := run.total(count))
              and solver not in OURS and not (iterative and solver.startswith("mumps"))]
    return min(totals, key=lambda item: item[1], default=None)


def race_row(case: str, solver: str, run: Run) -> Row:
    blank = "missed" if run.excess > 1 else "–" if solver in OURS else "lost"
    totals = [_short(total) if (total := run.total(count)) else blank for count in COUNTS]
    return [case, solver, _short(run.setup) if run.setup else blank, *totals, _short(run.later),
            str(sum(run.iterations[:10]) // max(1, len(run.iterations[:10])))]


def _contenders(runs: dict[str, Run]) -> list[str]:
    winners = [best(runs, count) for count in COUNTS] + [best(runs, 10, iterative=True)]
    return [solver for solver in runs if solver in OURS or solver in dict(filter(None, winners))]


def _ratio(runs: dict[str, Run], count: int, iterative: bool = False) -> Optional[float]:
    ours, peer = runs["tricg"].total(count), best(runs, count, iterative)
    return peer[1] / ours if ours and peer else None


def _speed_ups(races: Races) -> list[Row]:
    columns = [*((count, False) for count in COUNTS), (10, True)]
    ratios = {case: [_ratio(runs, *column) for column in columns]
              for case, runs in races.items() if "tricg" in runs}
    if ratios:
        ratios["geometric mean"] = [geometric_mean(known) if (known := list(filter(None, column)))
                                    else None for column in zip(*ratios.values())]
    return [[case, *(f"{ratio:.2f}×" if ratio else "–" for ratio in row)]
            for case, row in ratios.items()]


def _method_rows(races: Races) -> Iterator[Row]:
    for case, runs in races.items():
        factors = [run for solver, run in runs.items() if solver.startswith("mumps") and run.later]
        if "direct" in runs and factors and (ours := runs["direct"].total(1)):
            once = min(run.setup + run.seconds[0] for run in factors)
            later = min(run.later for run in factors)
            yield [f"Load, factor K and solve once against MUMPS, {case}", f"{once / ours:.2f}×",
                   f"{_short(ours)} s against {_short(once)} s"]
            updates = case == "interior-point"
            what = "Update, refactor and solve" if updates else "A later direct solve"
            yield [f"{what} against MUMPS, {case}", f"{later / runs['direct'].later:.2f}×",
                   f"{_ms(runs['direct'].later)} against {_ms(later)}"]
        ours, plain = (runs.get(solver, Run()).total(10) for solver in ("deflated", "plain-tricg"))
        if ours and plain:
            yield [f"Ten solves by `deflated` against plain TriCG, {case}", f"{plain / ours:.2f}×",
                   f"{_short(ours)} s against {_short(plain)} s"]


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
    for name, p in probes.get("factor", {}).items():
        yield [f"Factoring K on two threads against one, {name}", f"{p['one'] / p['two']:.2f}×",
               f"{_short(p['two'])} s against {_short(p['one'])} s"]
    for p in probes.get("overhead", {}).get("sizes", []):
        size = f"{p['bytes'] // 10**6} MB" if p["bytes"] >= 10**6 else f"{p['bytes'] // 1000} KB"
        yield [f"Overhead against a bare nng echo, {size}", f"{p['overhead'] / p['echo']:.2f}×",
               f"{_ms(p['overhead'])} against {_ms(p['echo'])}"]
    if p := probes.get("mpi"):
        ours, peer = p["tricgdr"], p["fieldsplit"]
        yield ["The PETSc plug-in against fieldsplit, on two ranks",
               f"{peer['seconds'] / ours['seconds']:.2f}×",
               " against ".join(f"{_short(run['seconds'])} s, {run['iterations']} iterations and a "
                                f"residual of {run['excess']:.2g}× the tolerance"
                                for run in (ours, peer))]
    for digits, p in probes.get("read", {}).items():
        yield [f"Reading Matrix Market against `cholmod_read_sparse`, {digits} digits",
               f"{p['cholmod'] / p['ours']:.2f}×",
               f"{p['entries']:,} entries in {_ms(p['ours'])} against {_ms(p['cholmod'])}"]
    for name, p in probes.get("multigrid", {}).items():
        runs = Run(**p["tricg"]), Run(**p["amg-jacobi"])
        ours, peer = (run.setup + run.seconds[0] + 9 * run.later for run in runs)
        yield [f"Ten solves against multigrid, {name}", f"{peer / ours:.2f}×",
               " against ".join(f"{_short(run.setup + run.seconds[0])} s to the first and "
                                f"{_short(run.later)} s each, in {run.peak >> 20} MiB"
                                for run in runs)]
    for name, (small, large) in probes.get("growth", {}).items():
        size = (f"{small['unknowns']:,} to {large['unknowns']:,} unknowns; factors and subspace "
                f"grow {large['size'] / small['size']:.1f}×")
        yield [f"Growth of the time per iteration, {name}", f"{large['step'] / small['step']:.1f}×",
               size]
        yield [f"Growth of peak memory, {name}", f"{large['peak'] / small['peak']:.1f}×",
               f"{small['peak'] >> 20} to {large['peak'] >> 20} MiB"]


def markdown(races: Races, probes: dict[str, Any]) -> str:
    tables = [
        (["Workload", *map(str, COUNTS), "10, iterative peers"], _speed_ups(races)),
        (["Workload", "Solver", "Set-up", *map(str, COUNTS), "Later", "Iterations"],
         [race_row(case, solver, runs[solver]) for case, runs in races.items()
          for solver in _contenders(runs)]),
        (["Measure", "Ratio", "From"], [*_method_rows(races), *_probe_rows(probes)]),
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
    races = {case: runs for case, runs in races.items() if "tricg" in runs}
    for count, marker in zip(COUNTS, "os^"):
        ratios = [_ratio(runs, count) or math.nan for runs in races.values()]
        axes.scatter(ratios, range(len(races)), marker=marker, zorder=2,
                     label=f"{count} right-hand side{'s' * (count > 1)}")
    axes.axvline(1, color="black", linewidth=1)
    axes.set_yticks(range(len(races)), list(races))
    axes.set(xscale="log", ylim=(len(races) - 0.5, -0.5),
             xlabel="how many times faster tricg is than the best peer, from cold on one thread")
    axes.set_xticks([0.5, 1, 2, 4, 8], ["0.5×", "1×", "2×", "4×", "8×"])
    axes.minorticks_off()
    axes.grid(color="0.9", zorder=0)
    axes.legend(loc="lower center", bbox_to_anchor=(0.45, 1), ncol=3, frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
