"""A connection to tricgd."""
import os
import weakref
from typing import Optional

from ._arrays import AnyMatrix
from ._errors import InvalidInput
from ._handle import Handle, Option, Watcher, encode
from ._private import PrivateDaemon
from ._system import System, send


def checked(name: object) -> str:
    if not isinstance(name, (str, bytes, os.PathLike)) or not name:
        raise InvalidInput("a system's name must be text that is not empty; for a private system "
                           "leave it out, as in load(A=A) or load(K=K)")
    return os.fsdecode(name)


class Daemon:
    """From connect. Threads may share it, and then take turns."""

    def __init__(self, handle: Handle, url: Optional[str], own: Optional[PrivateDaemon]) -> None:
        self._handle = handle
        self._handles = weakref.WeakSet([handle])  # and one for each private system
        self._own = own
        self.url = url

    def __enter__(self) -> "Daemon":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Named systems stay loaded, unless the daemon is private."""
        for handle in list(self._handles):
            handle.close()
        if self._own:
            self._own.stop()

    def cancel(self) -> None:
        """Makes the call that another thread is in raise Cancelled."""
        for handle in list(self._handles):
            handle.cancel()

    def load(self, name: Optional[str] = None, A: AnyMatrix = None, M: AnyMatrix = None,
             N: AnyMatrix = None, *, K: AnyMatrix = None, W: AnyMatrix = None,
             progress: Optional[Watcher] = None, **options: Option) -> System:
        """From A, with M and N unless they are the identity, or from the assembled K.

        M or N may be the number 0. W is a weight of your own. Without a name the system is private:
        no other client can change it, and it ends with the object or the connection. A `method`
        is the default of its solves.
        """
        blocks = {"A": A, "M": M, "N": N, "K": K, "W": W}
        key = "" if name is None else checked(name)
        handle = self._handle if key else self._handle.sibling()
        self._handles.add(handle)
        return System(handle, send(handle, "load", key, blocks, options, progress), options)

    def system(self, name: str) -> System:
        """One that is loaded already."""
        return System(self._handle, self._handle.ask("info", encode(checked(name)), None))


def connect(url: Optional[str] = None, *, private: bool = False, workers: Optional[int] = None,
            **options: Option) -> Daemon:
    """Connects to `url`, TRICG_URL or the user's own socket; or starts a private daemon.

    The options, such as rtol or token_file, are the defaults of every call.
    """
    if (url is not None and private) or (workers is not None and not private):
        raise InvalidInput("a private daemon takes no url, and only a private one takes workers")
    own = PrivateDaemon(workers) if private else None
    try:
        url = own.url if own else url
        handle = Handle(url, {"reconnect": 0, **options} if own else options)
        handle.call("ping")
    except BaseException:
        if own:
            own.stop()
        raise
    handle.dependent = own
    return Daemon(handle, url, own)
