"""Solve [M A; A' -N][x; y] = [b; c] on tricgd, through libtricg-client.

    with tricg.connect() as daemon:
        system = daemon.load(A=A, M=M, N=N)
        result = system.solve(b, c)

Options are keywords, named as tricgctl's flags with underscores: rtol=1e-10, max_iter=500.
"""
from ._daemon import Daemon, connect
from ._errors import (Cancelled, Conflict, ConvergenceWarning, Denied, Error, Exists, InvalidInput,
                      NoDaemon, NotFound, OutOfMemory, SingularWarning, ToleranceWarning,
                      VersionWarning)
from ._handle import Progress
from ._system import Result, System

__version__ = "0.2.0"
__all__ = ["Cancelled", "Conflict", "ConvergenceWarning", "Daemon", "Denied", "Error", "Exists",
           "InvalidInput", "NoDaemon", "NotFound", "OutOfMemory", "Progress", "Result",
           "SingularWarning", "System", "ToleranceWarning", "VersionWarning", "connect"]
