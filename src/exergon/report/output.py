"""Writes the output folder."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TextIO

from exergon.errors import InputError
from exergon.report import exports, html
from exergon.result import Result

Writer = Callable[[Path], None]


def prepare_folder(folder: Path) -> None:
    """Make the folder, so that a bad path shows before a long run and not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file has this name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot make the output folder: {cause}", file=str(folder)) from None


def write_files(contents: Mapping[Path, bytes | Writer], inputs: Collection[Path]) -> None:
    """Each file is replaced whole or not at all, and none before all have been written beside their places."""
    for target in contents:
        if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
            raise InputError("this output would replace an input; choose another place", file=str(target))
    drafts = {target: target.with_name(f".{target.name}.{os.getpid()}.tmp") for target in contents}
    try:
        for target, draft in drafts.items():
            content = contents[target]
            draft.write_bytes(content) if isinstance(content, bytes) else content(draft)
        for target, draft in drafts.items():
            draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", file=str(target)) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _as_text(write: Callable[[TextIO], None], path: Path) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        write(file)


def write_folder(result: Result, folder: Path) -> None:
    prepare_folder(folder)
    contents: dict[str, bytes | Writer] = {
        "report.html": html.render(result).encode("utf-8", "replace"),
        "results.json": partial(_as_text, partial(exports.write_json, result)),
        "results.xlsx": partial(exports.write_workbook, result),
        **{f"{name}.csv": partial(_as_text, partial(exports.write_csv, result, name)) for name in result.builders},
    }
    write_files({folder / name: content for name, content in contents.items()}, result.sources)
