"""The shape of part-load maps and heat pumps, which hubs and grids share."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from exergon.reading.schema import Lower, Section, Series, TableFile, Value

_SET = "Values to change in that flowsheet. They can name this file's parameters."


class PartLoad(TableFile):
    """From a flowsheet, from a table, or from lists: ``load``, and the efficiencies under each output's name."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, list[Value]]
    model: str | None = Field(None, description="A flowsheet whose off_design section has a map.")
    set: dict[str, Value | list[Value]] = Field({}, description=_SET)
    supply_temperature: Series | None = Field(None, description="For a map over it; the carrier's unless given.")


class FromModel(Section):
    model: str = Field(description="A flowsheet whose off_design section has a region.")
    set: dict[str, Value | list[Value]] = Field({}, description=_SET)


class Cop(Section):
    source: Series | None = Field(None, description="The cold side's temperature.")
    sink: Series | None = Field(None, description="The hot side's. One of the two can be left to the ambient.")
    useful: Annotated[Literal["heating", "cooling"], Lower] = "heating"
    carnot_efficiency: Value | None = Field(None, description="The share of Carnot's COP; 0.45 unless given.")
    max: Value | None = Field(None, description="10 unless given.")
