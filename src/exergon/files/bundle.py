"""Notes the files that a study reads, and serves them again where the study runs without that disk."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_files: ContextVar[dict[str, bytes] | None] = ContextVar("files", default=None)


def _key(path: Path) -> str:
    return posixpath.normpath(str(path).replace("\\", "/"))


@contextmanager
def bundled(files: dict[str, bytes]) -> Iterator[None]:
    """A file that is among ``files`` is read from there, and any other joins them. So none changes during a run."""
    token = _files.set(files)
    try:
        yield
    finally:
        _files.reset(token)


def kept(path: Path) -> bytes | None:
    files: Mapping[str, bytes] = _files.get() or {}
    return files.get(_key(path))


def keep(path: Path, data: bytes) -> None:
    if (files := _files.get()) is not None:
        files[_key(path)] = data


def is_file(path: Path) -> bool:
    try:
        return kept(path) is not None or path.is_file()
    except OSError:
        return False
