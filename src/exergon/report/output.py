"""Writes the output folder."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from exergon.errors import InputError
from exergon.report import exports, html
from exergon.result import Result


def prepare_folder(folder: Path) -> None:
    """Make the folder, so that a bad path shows before a long run and not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file has this name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot make the output folder: {cause}", file=str(folder)) from None


def write_files(contents: Mapping[Path, bytes], inputs: Collection[Path]) -> None:
    """Each file is replaced whole or not at all, and none before all have been written beside their places."""
    for target in contents:
        if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
            raise InputError("this output would replace an input; choose another place", file=str(target))
    drafts = {target: target.with_name(f".{target.name}.{os.getpid()}.tmp") for target in contents}
    try:
        for target, draft in drafts.items():
            draft.write_bytes(contents[target])
        for target, draft in drafts.items():
            draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", file=str(target)) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def write_folder(result: Result, folder: Path) -> None:
    prepare_folder(folder)
    texts = {
        "report.html": html.render(result),
        "results.json": exports.to_json(result),
        **{f"{table}.csv": exports.to_csv(result, table) for table in result.builders},
    }
    contents = {folder / name: text.encode("utf-8", "replace") for name, text in texts.items()}
    write_files({**contents, folder / "results.xlsx": exports.to_workbook(result)}, result.sources)
