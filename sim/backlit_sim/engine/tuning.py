"""Compiles a translated design quickly at first, and again for speed if it runs for long."""

import ctypes
import threading
from pathlib import Path

from filelock import FileLock

from .compiler import library
from .translate import Translation, has_sampled

_FIRST_FLAGS = ("-O1", "-w")
_TUNED_FLAGS = ("-O1", "-freorder-blocks-algorithm=stc", "-w")


def _compiled(source: str, flags: tuple[str, ...]) -> ctypes.CDLL:
    return library("gateware", {"top.cpp": source}, [*flags, "top.cpp"])


class Tuner:
    """Holds the ``first`` program of ``translation``, and makes the tuned one when it is due.

    The tuned source is kept beside the first program in the cache, so later runs start with it.
    """

    def __init__(self, translation: Translation) -> None:
        self.first = _compiled(translation.first, _FIRST_FLAGS)
        self._translation: Translation | None = translation
        self._kept = Path(self.first._name).with_name("tuned.cpp")
        self._fastest, self._lock = self.first, threading.Lock()
        self._is_kept = self._kept.exists()

    def fastest(self) -> ctypes.CDLL:
        """While one thread compiles the tuned program, the others go on with the first."""
        is_due = self._translation and (self._is_kept or has_sampled(self.first))
        if is_due and self._lock.acquire(blocking=False):
            try:
                self._tune()
            finally:
                self._lock.release()
        return self._fastest

    def _tune(self) -> None:
        if not (translation := self._translation):
            return
        with FileLock(self._kept.with_suffix(".lock")):
            if not self._kept.exists():
                partial = self._kept.with_suffix(".partial")
                partial.write_text(translation.tuned(self.first), encoding="utf-8")
                partial.rename(self._kept)
        self._fastest = _compiled(self._kept.read_text(encoding="utf-8"), _TUNED_FLAGS)
        self._translation = None
