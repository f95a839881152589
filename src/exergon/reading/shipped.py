"""Where the models, parts and studies are that ship with Exergon."""

from __future__ import annotations

from pathlib import Path

MODELS, STUDIES, PARTS = "models", "studies", "models/parts"


def shipped_files(folder: str) -> dict[str, Path]:
    """By their names without the ending. A wheel has them inside the package, and a checkout beside ``src``."""
    package = Path(__file__).resolve().parents[1]
    root = package / "examples" if (package / "examples" / MODELS).is_dir() else package.parents[1]
    return {file.stem: file for file in sorted((root / folder).glob("*.yaml"))}
