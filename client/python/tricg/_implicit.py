"""The daemon behind solve and factorized: one for the process, started when first needed."""
import atexit
import os
import threading
import weakref
from typing import Mapping, Optional

from ._arrays import AnyMatrix
from ._errors import NoDaemon
from ._handle import Handle, Option
from ._private import PrivateDaemon
from ._system import System, send


class ImplicitDaemon:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._daemon: Optional[PrivateDaemon] = None
        self._started: "weakref.WeakSet[PrivateDaemon]" = weakref.WeakSet()
        self._exiting = False
        # Now, so that the exit handlers that a program registers later can still solve.
        atexit.register(self._stop)
        os.register_at_fork(after_in_child=self._unlock)

    def load(self, K: AnyMatrix, options: Mapping[str, Option]) -> System:
        """A private system on a connection of its own, with the options as its defaults."""
        daemon = self._other_than(None)
        try:
            return _load(daemon, K, options)
        except NoDaemon:
            return _load(self._other_than(daemon), K, options)

    def _other_than(self, lost: Optional[PrivateDaemon]) -> PrivateDaemon:
        """Threads that lose the same daemon get the same new one. The old goes with its handles."""
        with self._lock:
            if self._exiting:
                raise NoDaemon("the daemon has been stopped, since Python is exiting")
            if self._daemon is None or self._daemon is lost:
                self._daemon = PrivateDaemon(None, stops_at_exit=False)
                self._started.add(self._daemon)
            return self._daemon

    def _stop(self) -> None:
        with self._lock:
            self._exiting = True
            for daemon in self._started:
                daemon.stop()

    def _unlock(self) -> None:
        """The thread that holds the lock may have been left in the parent."""
        self._lock = threading.Lock()


def _load(daemon: PrivateDaemon, K: AnyMatrix, options: Mapping[str, Option]) -> System:
    handle = Handle(daemon.url, {"reconnect": 0, **options})
    handle.dependent = daemon
    try:
        return System(handle, send(handle, "load", "", {"K": K}, {}, None))
    except BaseException:
        handle.close()  # a traceback that is kept would keep it open
        raise


IMPLICIT = ImplicitDaemon()
