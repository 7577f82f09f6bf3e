"""What can go wrong. A solve that does not converge is not an error, but draws a warning."""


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


class ConvergenceWarning(RuntimeWarning):
    """The result is only the best iterate."""


class SingularWarning(RuntimeWarning):
    """M or N is singular to rounding, but is inverted."""


class VersionWarning(RuntimeWarning):
    """Another client has changed the system."""


class ToleranceWarning(RuntimeWarning):
    """rtol is so large that zero meets it."""


BY_CODE: dict[int, type[Error]] = {1: InvalidInput, 2: NoDaemon, 3: NotFound, 4: Exists,
                                   5: OutOfMemory, 8: Denied, 9: Cancelled, 11: Conflict}
