"""Replaces a set of files in a folder, all or none.

The new files are written to a hidden folder. Then the old ones move out and the new ones in, so the folder never holds
files of two runs. A failure moves them back. After a kill, the next run does that.
"""

from __future__ import annotations

import json
import os
import shutil
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

WORK = ".exergon-writing"


class Swap:
    """Its state is what the hidden folder holds, so that a later process can undo it.

    The old files move to ``earlier``. Once all are out, ``drafts`` is renamed ``incoming``, and the swap is done when
    that is gone. ``stamps.json`` has the time of each new file, by which one that was edited since is left alone.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._work = folder / WORK
        self.drafts = self._work / "drafts"
        self._incoming = self._work / "incoming"
        self._outgoing = self._work / "earlier"
        self._stamps = self._work / "stamps.json"

    def begin(self) -> None:
        self.drafts.mkdir(parents=True)

    def commit(self, old: Iterable[str]) -> None:
        """Put the drafts in place of the ``old`` files."""
        new = {draft.name: draft.stat().st_mtime_ns for draft in self.drafts.iterdir()}
        self._stamps.write_text(json.dumps(new), encoding="utf-8")
        self._outgoing.mkdir()
        with _uninterrupted():
            for name in old:
                (self._folder / name).rename(self._outgoing / name)
            self.drafts.rename(self._incoming)
            for name in new:
                (self._incoming / name).rename(self._folder / name)
            self._incoming.rmdir()

    def clear_up(self) -> None:
        """Undo a swap that is not done, and remove the hidden folder."""
        if not self._work.is_dir() or self._work.is_symlink():
            return
        with _uninterrupted():
            if self._incoming.exists():
                stamps = json.loads(self._stamps.read_bytes())
                for file in list(self._folder.iterdir()):
                    is_unchanged = file.name in stamps and stamps[file.name] == file.lstat().st_mtime_ns
                    if is_unchanged and not (self._incoming / file.name).exists():
                        file.rename(self._incoming / file.name)
                self._incoming.rename(self.drafts)
            if self.drafts.exists() and self._outgoing.exists():
                for file in list(self._outgoing.iterdir()):
                    if not os.path.lexists(self._folder / file.name):
                        file.rename(self._folder / file.name)
        shutil.rmtree(self._work)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C, a closed terminal and a polite kill wait for the few renames."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    signals = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    ours = [each for each in signals if signal.getsignal(each) is not None]  # None: set outside Python
    before = {each: signal.signal(each, lambda number, _: caught.append(number)) for each in ours}
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
        for number in caught[:1]:
            signal.raise_signal(number)


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Another run that writes to this folder waits; on Windows, it is refused. A killed run holds no lock."""
    if sys.platform == "win32":
        lock = folder / f"{WORK}.lock"
        lock.unlink(missing_ok=True)  # fails while a run has it open
        handle = os.open(lock, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
    else:
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        with suppress(OSError):  # some network drives have no locks
            fcntl.flock(handle, fcntl.LOCK_EX)
    try:
        yield
    finally:
        os.close(handle)


@contextmanager
def swapping(folder: Path) -> Iterator[Swap]:
    with _alone_in(folder):
        swap = Swap(folder)
        swap.clear_up()
        try:
            swap.begin()
            yield swap
        finally:
            swap.clear_up()
