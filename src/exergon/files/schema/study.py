"""The shape of ``kind: study``."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from exergon.files.schema.common import File, Lower, Section, Value


class Variable(Section):
    min: Value
    max: Value


class StudyFile(File):
    kind: Annotated[Literal["study"], Lower]
    model: str = Field(description="The model file, relative to this one.")
    method: Annotated[Literal["optimize"], Lower] = "optimize"
    set: dict[str, Value] = Field({}, description="Values of the model to change for the whole study.")
    variables: dict[str, Variable]
    minimize: Value | None = None
    maximize: Value | None = None
    constraints: list[str] = []
    seed: int = Field(0, ge=0, lt=2**32)
    trials: int | None = Field(
        None, ge=1, le=1_000_000, description="Of the global search; 30 a variable unless given."
    )
    polish: bool = Field(True, description="Whether a local search follows the global one.")
