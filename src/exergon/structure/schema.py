"""The shape of ``kind: structure``."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from exergon.costing.structure import FlowType
from exergon.kinds.schema import ModelFile
from exergon.pricing.schema import Costed, Priced
from exergon.reading.schema import Lower, Periods, Series, Value


class Flow(Priced):
    type: Annotated[FlowType, Lower] = "internal"
    exergy: Series | None = Field(None, description="Unless the states or the periods' table give it.")
    parts: dict[str, Series] = Field({}, description="Its exergy in parts, which can be named as flow.part.")
    energy: Series | None = Field(None, description="Of a product, for the methods that share cost by energy.")


class Process(Costed):
    fuel: Value
    product: Value | None = None
    dissipative: bool = Field(False, description="Its product may end in waste by way of other components.")


class StructureFile(ModelFile):
    kind: Annotated[Literal["structure"], Lower]
    flows: dict[str, Flow]
    components: dict[str, Process]
    states: dict[str, dict[str, Value]] = Field({}, description="Alternatives, each with the exergies that differ.")
    periods: Periods | None = None
