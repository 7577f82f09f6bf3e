"""Results as Markdown tables and as a plot."""
import math
from pathlib import Path
from statistics import geometric_mean
from typing import Any, Iterator, Optional

from cases import SEQUENCES
from lineup import MULTIGRID
from runs import COUNTS, OURS, Run, Timing, Timings, best, is_iterative, is_peer, total
from tables import Row, ms, short, table

Races = dict[str, Timings]


def race_row(case: str, solver: str, timing: Timing) -> Row:
    blank = "missed" if timing.excess > 1 else "–"
    times = [timing.setup(), *map(timing.total, COUNTS), timing.later()]
    steps = timing.runs[0].iterations[:10]
    return [case, solver, *(short(time) if time else blank for time in times),
            str(sum(steps) // max(1, len(steps))), str(len(timing.runs))]


def _contenders(timings: Timings) -> list[str]:
    winners = [best(timings, total(count)) for count in COUNTS]
    winners.append(best(timings, total(10), is_iterative))
    return [solver for solver in timings if solver in OURS or solver in dict(filter(None, winners))]


def _ratio(timings: Timings, count: int, iterative: bool = False) -> Optional[float]:
    ours = timings["tricg"].total(count)
    peer = best(timings, total(count), is_iterative if iterative else is_peer)
    return peer[1] / ours if ours and peer else None


def _speed_ups(races: Races) -> list[Row]:
    columns = [*((count, False) for count in COUNTS), (10, True)]
    ratios = {case: [_ratio(runs, *column) for column in columns]
              for case, runs in races.items() if "tricg" in runs}
    if ratios:
        known = [[ratio for ratio in column if ratio] for column in zip(*ratios.values())]
        ratios["geometric mean"] = [geometric_mean(each) if each else None for each in known]
    return [[case, *(f"{ratio:.2f}×" if ratio else "–" for ratio in row)]
            for case, row in ratios.items()]


SEQUENCE_HEADER = ["Workload", "Solver", "Steps", "First, s", "Later, ms", "All, s", "Iterations",
                   "Worst error of each field", "Runs"]


def sequence_row(case: str, solver: str, timing: Timing) -> Row:
    times = timing.total(1), 1e3 * (timing.later() or 0), timing.total(timing.count)
    blank, steps = "missed" if timing.excess > 1 else "–", timing.runs[0].iterations
    return [case, solver, str(timing.count), *(short(time) if time else blank for time in times),
            f"{sum(steps) / max(1, len(steps)):.1f}",
            ", ".join(f"{error:.0e}" for error in timing.errors) or "–", str(len(timing.runs))]


def sequences(races: Races) -> str:
    return table(SEQUENCE_HEADER, [sequence_row(case, *each) for case in SEQUENCES
                                   for each in races.get(case, {}).items()])


def _probe_rows(probes: dict[str, Any]) -> Iterator[Row]:
    if p := probes.get("step"):
        yield ["A D-TriCG step against read bandwidth", f"{p['share']:.0%}",
               f"{p['bytes'] / 1e6:.0f} MB in {ms(p['seconds'])}; "
               f"{p['bandwidth'] / 1e9:.1f} GB/s; {p['kernels']}"]
        yield ["Our solves with the factor of M against CHOLMOD's better kind",
               f"{min(p['supernodal'], p['simplicial']) / p['sweep']:.2f}×",
               f"{ms(p['sweep'])}; supernodal {ms(p['supernodal'])}, "
               f"simplicial {ms(p['simplicial'])}"]
    if p := probes.get("batch"):
        yield ["Eight right-hand sides batched against one by one",
               f"{p['singly'] / p['together']:.2f}×",
               f"{short(p['together'])} s against {short(p['singly'])} s"]
    if p := probes.get("threads"):
        yield ["A lone request on two threads against one", f"{p['ratio']:.2f}×",
               f"{short(p['two'])} s against {short(p['one'])} s"]
    for name, p in probes.get("factor", {}).items():
        yield [f"Factoring K on two threads against one, {name}", f"{p['one'] / p['two']:.2f}×",
               f"{short(p['two'])} s against {short(p['one'])} s"]
    for p in probes.get("overhead", {}).get("sizes", []):
        size = f"{p['bytes'] // 10**6} MB" if p["bytes"] >= 10**6 else f"{p['bytes'] // 1000} KB"
        yield [f"Overhead against a bare nng echo, {size}", f"{p['overhead'] / p['echo']:.2f}×",
               f"{ms(p['overhead'])} against {ms(p['echo'])}"]
    if p := probes.get("mpi"):
        ours, peer = p["tricgdr"], p["fieldsplit"]
        yield ["The PETSc plug-in against fieldsplit, on two ranks",
               f"{peer['seconds'] / ours['seconds']:.2f}×",
               " against ".join(f"{short(run['seconds'])} s, {run['iterations']} iterations and a "
                                f"residual of {run['excess']:.2g}× the tolerance"
                                for run in (ours, peer))]
    for digits, p in probes.get("read", {}).items():
        yield [f"Reading Matrix Market against `cholmod_read_sparse`, {digits} digits",
               f"{p['cholmod'] / p['ours']:.2f}×",
               f"{p['entries']:,} entries in {ms(p['ours'])} against {ms(p['cholmod'])}"]
    for name, p in probes.get("multigrid", {}).items():
        runs = Run(**p["tricg"]), Run(**p[MULTIGRID])
        ours, peer = (run.setup + run.seconds[0] + 9 * run.later for run in runs)
        yield [f"Ten solves against multigrid, {name}", f"{peer / ours:.2f}×",
               " against ".join(f"{short(run.setup + run.seconds[0])} s to the first and "
                                f"{short(run.later)} s each, in {run.peak >> 20} MiB"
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
        (["Workload", "Solver", "Set-up", *map(str, COUNTS), "Later", "Iterations", "Runs"],
         [race_row(case, solver, runs[solver]) for case, runs in races.items()
          for solver in _contenders(runs)]),
        (["Measure", "Ratio", "From"], list(_probe_rows(probes))),
    ]
    return "\n\n".join(table(header, rows) for header, rows in tables if rows)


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
