"""Gives up on a design that takes too long."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

_Found = TypeVar("_Found")
_TIME_TO_END = 0.2
"""Seconds to wait for a thread that was told to end. CoolProp reports leaks at exit if one is still there."""


class Guard:
    """Runs calls in a thread of its own, which it can leave behind. Signals would not do on Windows or in Dask."""

    def __init__(self) -> None:
        self._thread: threading.Thread | None = None

    def _start(self) -> threading.Thread:
        self._calls: SimpleQueue[Callable[[], Any] | None] = SimpleQueue()
        self._answers: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()
        self._thread = threading.Thread(target=self._serve, args=(self._calls, self._answers), daemon=True)
        self._thread.start()
        return self._thread

    @staticmethod
    def _serve(calls: SimpleQueue[Callable[[], Any] | None], answers: SimpleQueue[Any]) -> None:
        while call := calls.get():
            try:
                answers.put((call(), None))
            except BaseException as error:
                answers.put((None, error))

    def run(self, call: Callable[[], _Found], seconds: float) -> _Found:
        """Raises :class:`TimeoutError`."""
        thread = self._thread if self._thread and self._thread.is_alive() else self._start()
        self._calls.put(call)
        try:
            found, error = self._answers.get(timeout=seconds)
        except Empty:
            self._abandon(thread)
            raise TimeoutError from None
        except KeyboardInterrupt:
            self._abandon(thread)
            raise
        if error:
            raise error
        answer: _Found = found
        return answer

    def _abandon(self, thread: threading.Thread) -> None:
        """This ends a loop in Python. A call that blocks is left to end by itself."""
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit))
        self._calls.put(None)
        thread.join(_TIME_TO_END)
        self._thread = None

    def close(self) -> None:
        if self._thread:
            self._calls.put(None)
            self._thread.join()
        self._thread = None
