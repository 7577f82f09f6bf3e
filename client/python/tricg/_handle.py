"""A handle of libtricg-client, whose calls can be shared by threads and interrupted."""
import ctypes
import json
import os
import threading
import weakref
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable, Mapping, Optional, TypeVar, Union

from ._errors import BY_CODE, Error, InvalidInput, OutOfMemory
from ._library import WATCHER, library

Option = Union[str, float, bool, "os.PathLike[str]", None]
Answer = TypeVar("Answer")
STAGES = ("sending", "waiting", "working", "receiving")


@dataclass(frozen=True)
class Progress:
    """`residual` is an estimate, and the bytes are those of a transfer."""

    stage: str
    iterations: int
    residual: float
    triplets: int
    bytes: int
    total_bytes: int


Watcher = Callable[[Progress], object]


def encode(text: Union[str, "os.PathLike[str]"]) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise InvalidInput(f"{text!r} has a NUL character")
    return encoded


def _text(name: str, value: Option) -> Optional[bytes]:
    if value is None or isinstance(value, (str, os.PathLike)):
        return None if value is None else encode(value)
    try:
        return format(float(value), ".17g").encode()
    except TypeError:
        raise InvalidInput(f"{name} is no option of this call that takes a "
                           f"{type(value).__name__}; options are numbers or text") from None


class Handle:
    def __init__(self, url: Optional[str], defaults: Mapping[str, Option]) -> None:
        self._pointer = ctypes.c_void_p()
        self.dependent: object = None  # lives as long as the handle
        self._url = url if url is not None else os.environ.get("TRICG_URL") or None
        self._defaults = dict(defaults)
        self.versions: dict[str, int] = {}  # of each name, as last seen
        self.noticed: set[str] = set()  # the names whose notice has been logged
        self.make_locks()
        _HANDLES.add(self)
        code = library().tricg_client_create(ctypes.byref(self._pointer), url and encode(url))
        self._close = weakref.finalize(self, library().tricg_client_close, self._pointer)
        self._close.atexit = False  # a call on another thread may still be using it
        self._check(code)
        self._set(self._defaults)

    def make_locks(self) -> None:
        self._lock = threading.Lock()  # of the calls
        self._lifetime = threading.RLock()  # of the pointer, for cancel

    def close(self) -> None:
        self.cancel()
        with self._lock, self._lifetime:
            self._close()

    def cancel(self) -> None:
        with self._lifetime:
            if self._close.alive:
                library().tricg_client_cancel(self._pointer)

    def call(self, name: str, *arguments: object, options: Optional[Mapping[str, Option]] = None,
             progress: Optional[Watcher] = None) -> None:
        with self._lock:
            self._call(name, arguments, options or {}, progress)

    def setting(self, name: str, options: Mapping[str, Option]) -> Option:
        """What a call with these options gets; None for the library's default."""
        return options.get(name, self._defaults.get(name))

    def fetch(self, copy: Callable[[], Answer], name: str, *arguments: object,
              options: Optional[Mapping[str, Option]] = None,
              progress: Optional[Watcher] = None) -> Answer:
        """A call, and a copy of what is valid only until the next."""
        with self._lock:
            self._call(name, arguments, options or {}, progress)
            return copy()

    def ask(self, name: str, *arguments: object, options: Optional[Mapping[str, Option]] = None,
            progress: Optional[Watcher] = None) -> dict[str, Any]:
        """A call, and the daemon's reply to it."""
        reply: Callable[[], Optional[bytes]] = partial(library().tricg_client_reply, self._pointer)
        text = self.fetch(reply, name, *arguments, options=options, progress=progress)
        if text is None:
            raise OutOfMemory("out of memory for the reply")
        return dict(json.loads(text))

    def sibling(self) -> "Handle":
        """Another connection to the same daemon."""
        if not self._close.alive:
            raise InvalidInput("the connection has been closed")
        made = Handle(self._url, self._defaults)
        made.dependent = self.dependent
        return made

    def _check(self, code: int) -> None:
        if code:
            message = library().tricg_client_error(self._pointer).decode(errors="replace")
            raise BY_CODE.get(code, Error)(message)

    def _set(self, options: Mapping[str, Option]) -> None:
        for name, value in options.items():
            key = encode(name.replace("_", "-"))
            self._check(library().tricg_client_set(self._pointer, key, _text(name, value)))

    def _call(self, name: str, arguments: tuple[object, ...], options: Mapping[str, Option],
              progress: Optional[Watcher]) -> None:
        if not self._close.alive:
            raise InvalidInput("the connection has been closed")
        raised: list[BaseException] = []
        changed = []

        def watch(_: object, step: Any) -> bool:
            try:
                P = step.contents
                if progress:
                    progress(Progress(STAGES[P.stage] if P.stage < len(STAGES) else "working",
                                      P.iterations, P.residual, P.triplets, P.bytes, P.total_bytes))
            except BaseException as error:  # it cannot pass through C
                raised.append(error)
            return not raised

        watcher = WATCHER(watch) if progress else WATCHER(0)
        try:
            for option, value in options.items():
                self._set({option: value})
                changed.append(option)
            library().tricg_client_watch(self._pointer, watcher, None)
            code = self._run(getattr(library(), "tricg_client_" + name), arguments)
            if raised:
                raise raised[0]
            self._check(code)
        finally:
            self._set({option: self._defaults.get(option) for option in changed})

    def _run(self, function: Any, arguments: tuple[object, ...]) -> int:
        """Only the main thread gets KeyboardInterrupt, and not while it is in C."""
        main = threading.main_thread()
        if threading.current_thread() is not main or not main.is_alive():  # no new threads at exit
            return int(function(self._pointer, *arguments))
        codes = []
        ended = threading.Event()

        def work() -> None:
            try:
                codes.append(function(self._pointer, *arguments))
            finally:
                ended.set()

        thread = threading.Thread(target=work, daemon=True)
        try:
            thread.start()
            while not ended.wait(0.2):
                pass
        finally:
            self._stop(thread, ended)
        return int(codes[0])

    def _stop(self, thread: threading.Thread, ended: threading.Event) -> None:
        """The call writes to arrays that are about to be freed, so nothing may cut this short."""
        while not ended.is_set() and thread in threading.enumerate():
            try:
                self.cancel()
                ended.wait(0.02)
            except KeyboardInterrupt:
                pass


def _unlock_all() -> None:
    """A forked child must reach the library's refusal, not wait for a thread that it lacks."""
    for handle in _HANDLES:
        handle.make_locks()


_HANDLES: "weakref.WeakSet[Handle]" = weakref.WeakSet()
os.register_at_fork(after_in_child=_unlock_all)
