"""Which files in an output folder are Exergon's: those that it wrote, and that nobody has changed since."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from exergon.report.unlisted import unlisted_results

NAME = ".exergon-manifest.json"
_FORMAT = 1


def digest(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def manifest_text(digests: Mapping[str, str]) -> str:
    return json.dumps({"format": _FORMAT, "sha256": digests}, indent=1) + "\n"


def listed(folder: Path) -> dict[str, str] | None:
    """The digest of each file as it was written. None where there is no manifest that can be read."""
    try:
        return dict(json.loads((folder / NAME).read_bytes())["sha256"].items())
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def our_files(folder: Path) -> set[str]:
    """A link is never ours, and neither is a file in another folder, whatever the manifest says."""
    present = {file.name for file in folder.iterdir() if file.is_file() and not file.is_symlink()}
    digests = listed(folder)
    if digests is None:
        return unlisted_results(folder, present)
    return {name for name in present & digests.keys() if digest(folder / name) == digests[name]}
