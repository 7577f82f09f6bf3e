#!/usr/bin/python3
"""Prints the times of docs/tutorial.md, from a finished build. Arguments go to jet.py."""
import os
import re
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TRICG_BUILD_DIR", ROOT / "build")).resolve()

# MUMPS gets the best of the program's LDL', the same ordered by AMD, and LU.
MUMPS = ["", "-mat_mumps_icntl_7 0",
         "-pc_type lu -pc_factor_mat_solver_type mumps -mat_mumps_icntl_7 0"]


def main():
    os.environ.update(TRICG_BUILD_DIR=str(BUILD), TRICGD=str(BUILD / "daemon/tricgd"),
                      TRICG_CLIENT_LIBRARY=str(BUILD / "client/lib/libtricg-client.so.0"),
                      PYTHONPATH=str(ROOT / "client/python"), PYTHONDONTWRITEBYTECODE="1",
                      OPENBLAS_NUM_THREADS="1", OMP_THREAD_LIMIT="1")
    sys.dont_write_bytecode = True
    sys.path += [str(ROOT / "tests/support"), str(ROOT / "tests/tutorial")]
    import page  # which takes the environment as it is now

    def seconds(route, options):
        output = page.run(*route, after=sys.argv[1:], petsc_options=options)
        print(f"{route[1].splitlines()[-1]} {options}\n    {output}", end="", file=sys.stderr)
        return [float(number) for number in re.findall(r"([0-9.]+) s\b", output)]

    page.run(page.PROGRAM, "python3 jet.py --cells=4 --steps=1")  # compiles the forms
    rows = [("MUMPS", 1, (page.PROGRAM, "python3 jet.py"), MUMPS),
            ("`tricg.factorized`", 1, page.through_python(), [""]),
            ("MUMPS", 2, (page.PROGRAM, "mpirun -n 2 python3 jet.py"), MUMPS),
            ("`-ksp_type tricgdr`", 2, page.through_petsc(), [""])]
    table = ["| Solver | Ranks | To the first answer | All solves | Whole run |", "|---" * 5 + "|"]
    for name, ranks, route, choices in rows:
        best = min((seconds(route, options) for options in choices), key=lambda times: times[1])
        table.append(f"| {name} | {ranks} | " + " | ".join(f"{t:.1f} s" for t in best) + " |")
    print(*table, sep="\n")
    for name, route in ("alone", page.freefem_alone()), ("through files", page.through_files()):
        start = time.perf_counter()
        page.run(*route)
        print(f"FreeFEM's whole run, {name}: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    main()
