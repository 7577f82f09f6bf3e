"""Solve K z = f, where K = [M A; A' -N], as with scipy.sparse.linalg:

    z = tricg.solve(K, f)
    solve = tricg.factorized(K)

or with a daemon of your choice, which gives each solve's status and more:

    with tricg.connect() as daemon:
        system = daemon.load(A=A, M=M, N=N)
        result = system.solve(b, c)

Options are keywords, named as tricgctl's flags with underscores: rtol=1e-10, max_iter=500.
"""
from ._daemon import Daemon, connect
from ._errors import (Cancelled, Conflict, ConvergenceWarning, Denied, Error, Exists, InvalidInput,
                      NoDaemon, NotConverged, NotFound, OutOfMemory, SingularWarning,
                      ToleranceWarning, VersionWarning)
from ._handle import Progress
from ._result import Result, Spectrum
from ._scipy import factorized, solve
from ._system import System

__version__ = "0.3.0"
__all__ = ["Cancelled", "Conflict", "ConvergenceWarning", "Daemon", "Denied", "Error", "Exists",
           "InvalidInput", "NoDaemon", "NotConverged", "NotFound", "OutOfMemory", "Progress",
           "Result", "SingularWarning", "Spectrum", "System", "ToleranceWarning", "VersionWarning",
           "connect", "factorized", "solve"]
