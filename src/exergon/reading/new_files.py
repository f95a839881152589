"""Writes files that become the user's own: a converted model, a copied example, a table. None replaces a file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from exergon.errors import InputError


def _is_there(target: Path, content: bytes) -> bool:
    """Line endings do not count: Git and editors change them unasked."""
    if not os.path.lexists(target):
        return False
    if target.is_file() and target.read_bytes().replace(b"\r\n", b"\n") == content.replace(b"\r\n", b"\n"):
        return True
    raise InputError("this file is already here, and differs; move it away first", file=str(target))


def write_new(contents: Mapping[Path, bytes]) -> None:
    """All are written, or none. A file that is there already with the same content is left alone."""
    made: list[Path] = []
    try:
        missing = {}
        for target, content in contents.items():
            if not _is_there(target, content):
                missing[target] = content
        for target, content in missing.items():
            with suppress(FileExistsError):  # a file in the folder's place, which the next step explains better
                target.parent.mkdir(parents=True, exist_ok=True)
            draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
            made.append(draft)
            draft.write_bytes(content)
            made.append(draft.rename(target))
        made.clear()
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", file=str(target)) from None
    finally:
        for file in made:
            with suppress(OSError):
                file.unlink()
