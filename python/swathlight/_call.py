"""One call to the library: its options, its progress, its notices and Ctrl-C."""

import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import FrameType
from typing import Any

import numpy as np

from ._library import Notify, Progress, allocated, checked, library
from .errors import Notice, UsageError

Path = str | os.PathLike[str]
ProgressOption = bool | Callable[[float], object] | None
SECONDS_BEFORE_PROGRESS = 3

# Its copies share the tables, which are then loaded once for the process.
BASE_OPTIONS = allocated(library.swl_options_create())
checked(library.swl_options_set, BASE_OPTIONS, b"exact-status", b"on")


def encoded(text: Path) -> bytes:
    if b"\0" in (result := os.fsencode(text)):
        raise UsageError(f"{text!r} holds a NUL")
    return result


def encoded_path(path: Path) -> bytes:
    return encoded(os.path.expanduser(path))


def as_text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "on" if value else "off"
    if isinstance(value, os.PathLike):
        return os.fsdecode(os.path.expanduser(value))
    if hasattr(value, "to_wkt") and hasattr(value, "to_epsg"):
        return f"EPSG:{code}" if (code := value.to_epsg(100)) else str(value.to_wkt())
    if isinstance(value, Mapping):
        return ",".join(f"{name}={as_text(part)}" for name, part in value.items())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(as_text(part) for part in value)
    return str(value)


def settings_of(options: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    """A settings file comes first, so that the others override it. `as_` stands for --as."""
    for name, value in sorted(options.items(), key=lambda option: option[0] != "settings"):
        if name == "attribute" and isinstance(value, Mapping):
            yield from ((name, f"{key}={text}") for key, text in value.items())
        elif value is not None:
            yield name.rstrip("_").replace("_", "-"), as_text(value)


def warn(line: str) -> None:
    """At the caller's own line, and not at ours or xarray's."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("swathlight", "xarray"):
        frame, level = frame.f_back, level + 1
    warnings.warn(line, Notice, stacklevel=level)


class Call:
    """The library works on a thread of its own, since Python takes signals only between its own steps."""

    def __init__(self, work: Callable[[int], object], settings: Iterable[tuple[str, str]]) -> None:
        self.work, self.settings = work, list(settings)
        self.fraction = 0.0
        self.is_cancelled = False
        self.notices: list[str] = []
        self.failure: BaseException | None = None
        self.ended = threading.Event()

    def on_progress(self, fraction: float, _: Any) -> bool:
        self.fraction = fraction
        return self.is_cancelled

    def in_background(self) -> None:
        progress = Progress(self.on_progress)
        notify = Notify(lambda line, _: self.notices.append(line.decode(errors="replace")))
        options = library.swl_options_copy(BASE_OPTIONS)
        try:
            library.swl_options_on_progress(allocated(options), progress, None)
            library.swl_options_on_notice(options, notify, None)
            for name, value in self.settings:
                if name == "settings":
                    checked(library.swl_options_read, options, encoded(value))
                else:
                    checked(library.swl_options_set, options, encoded(name), encoded(value))
            self.work(options)
        except BaseException as failure:
            self.failure = failure
        finally:
            library.swl_options_destroy(options)
            self.ended.set()

    def follow(self, progress: ProgressOption) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        tick_seconds, waited_seconds, has_printed = 0.1, 0.0, False
        try:
            while not self.ended.wait(tick_seconds):
                waited_seconds += tick_seconds
                if callable(progress):
                    progress(self.fraction)
                elif progress or (progress is None and is_watched and waited_seconds > SECONDS_BEFORE_PROGRESS):
                    print(f"\rswathlight {self.fraction:4.0%}", end="", file=sys.stderr, flush=True)
                    has_printed = True
        finally:
            if has_printed:
                print(f"\r{'':15}\r", end="", file=sys.stderr, flush=True)

    def run(self, progress: ProgressOption) -> list[str]:
        """Returns the notices."""
        thread = threading.Thread(target=self.in_background, name="swathlight")
        thread.start()
        try:
            self.follow(progress)
        finally:
            self.is_cancelled = True
            thread.join()
        if self.failure:
            raise self.failure
        if callable(progress):
            progress(1.0)
        return self.notices


def call(work: Callable[[int], object], options: Mapping[str, object], progress: ProgressOption) -> None:
    """`work` gets the library's options."""
    for line in Call(work, settings_of(options)).run(progress):
        warn(line)
