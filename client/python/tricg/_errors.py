"""What can go wrong."""
import inspect
import warnings
from typing import TYPE_CHECKING

from numpy.linalg import LinAlgError
from scipy.sparse.linalg import LinearOperator

if TYPE_CHECKING:
    from ._result import Result


class Error(Exception):
    """The base of the others, and any refusal that has no class of its own."""


class InvalidInput(Error, ValueError):
    """A bad argument, option, matrix or vector."""


class NoDaemon(Error, ConnectionError):
    """Nothing answers, or the connection was lost."""


class NotFound(Error, LookupError):
    """No system has that name, or a private one was lost with its daemon."""


class Exists(Error):
    """The name holds other matrices; pass replace=True."""


class OutOfMemory(Error, MemoryError):
    """Here or in the daemon."""


class Denied(Error, PermissionError):
    """The token is wrong, or the system is another user's."""


class Conflict(Error):
    """A block that this connection updated has been overwritten, or require_version is not met."""


class Cancelled(Error):
    """By Daemon.cancel."""


class NotConverged(Error, LinAlgError):
    """From the calls that return a plain array. `result` has the status and the best iterate."""

    result: "Result"


class ConvergenceWarning(RuntimeWarning):
    """The result is only the best iterate."""


class SingularWarning(RuntimeWarning):
    """K has a null vector outside the multipliers' block, or M or N is singular to rounding."""


class VersionWarning(RuntimeWarning):
    """Another client has changed the system."""


class ToleranceWarning(RuntimeWarning):
    """rtol is so large that zero meets it."""


BY_CODE: dict[int, type[Error]] = {1: InvalidInput, 2: NoDaemon, 3: NotFound, 4: Exists,
                                   5: OutOfMemory, 8: Denied, 9: Cancelled, 11: Conflict}


def warn(message: str, category: type[Warning]) -> None:
    """At the line that called into the package, perhaps by way of a LinearOperator."""
    frame, level = inspect.currentframe(), 1
    while frame and (frame.f_globals.get("__package__") == __package__
                     or frame.f_globals.get("__name__") == LinearOperator.__module__):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
