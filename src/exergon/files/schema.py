"""The shape of each kind of file. Values stay text here; their units are checked when they are compiled."""

from __future__ import annotations

import typing
from collections.abc import Sequence
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from exergon.costing.ledger import Method
from exergon.errors import InputError, listing, unknown
from exergon.files.document import Document

FORMAT = 1

_File = TypeVar("_File", bound=BaseModel)
_Lower = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)

Value = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
"""A number with its unit, or an expression; also a name, which YAML may take for a number."""
Allocation = Annotated[Method, _Lower] | dict[str, Value]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, data: Any) -> Any:
        """A section with nothing under it is the same as none."""
        if not isinstance(data, dict):
            return {} if data is None else data
        known = {field.alias or name for name, field in cls.model_fields.items()}
        return {key: value for key, value in data.items() if value is not None or key not in known}


class File(Section):
    format: Annotated[int, Field(description="The version of the file format.")]
    title: str = ""
    description: str = ""


class Economics(Section):
    """Turns purchase costs into cost rates."""

    recovery_factor: Value | None = Field(None, description="The share of the purchase cost charged each year.")
    interest: Value | None = Field(None, description="With lifetime, in place of recovery_factor.")
    lifetime: Value | None = None
    maintenance_factor: Value | None = Field(None, description="Multiplies the yearly charge: 1.06 adds 6 %.")
    operating_hours: Value | None = Field(None, description="A year's operation, such as 8000 h.")
    exchange_rates: dict[str, Value] = Field({}, description="What one unit of a correlation's currency costs.")


class Costing(Section):
    allocation: Allocation = Field("resources", description="Who pays for wastes that do not say.")


class ModelFile(File):
    currency: str = "EUR"
    result_units: dict[str, str] = Field({}, description="Units for results by measure, such as power: MW.")
    parameters: dict[str, Value] = {}
    economics: Economics = Economics()
    costing: Costing = Costing()
    products: dict[str, Value] = Field({}, description="Names for final products, such as steam: 9 - 8.")
    metrics: dict[str, Value] = Field({}, description="Further metrics, as expressions over the others.")


class Priced(Section):
    price: Value | None = Field(None, description="Of a resource: per unit of energy or of mass, or a cost rate.")
    allocation: Allocation | None = Field(None, description="Of a waste: a method, or shares by component.")


class Costed(Section):
    cost: Value | None = Field(None, description="Purchase cost: an amount, a formula or a correlation's name.")
    cost_rate: Value | None = Field(None, description="A cost per hour, added to that of the purchase cost.")
    allocation: Allocation | None = Field(None, description="Of a component with no product: who pays for it.")


class Flow(Priced):
    type: Annotated[Literal["resource", "internal", "product", "waste", "returned"], _Lower] = "internal"
    exergy: Value | None = None


class Process(Costed):
    fuel: Value
    product: Value | None = None
    dissipative: bool = Field(False, description="Its product may end in waste by way of other components.")


class StructureFile(ModelFile):
    kind: Annotated[Literal["structure"], _Lower]
    flows: dict[str, Flow]
    components: dict[str, Process]


class DeadState(Section):
    temperature: Value | None = Field(None, description="25 degC unless given.")
    pressure: Value | None = Field(None, description="1.01325 bar unless given.")
    environment: Annotated[Literal["szargut", "ahrendts"], _Lower] = "szargut"


class Fluid(Section):
    """A gas mixture by mole or by mass fractions, or a gas of constant cp."""

    mole_fractions: dict[str, Value] | None = None
    mass_fractions: dict[str, Value] | None = None
    cp: Value | None = None
    gamma: Value | None = None
    heating_value: Value | None = None
    chemical_exergy: Value | None = None


class Equipment(Costed):
    """Its other keys are the quantities and settings of its type."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Value]
    type: str
    fuel: Value | None = None
    product: Value | None = None


class Stream(Priced):
    """Its other keys are quantities of the stream."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Value]
    source: Value | None = Field(None, alias="from", description="component or component.port")
    target: Value | None = Field(None, alias="to", description="component or component.port")
    fluid: str | dict[str, Value] | None = Field(None, description="A name, or mole fractions by species.")
    type: Annotated[Literal["product", "waste", "returned"], _Lower] | None = None
    price_basis: Annotated[Literal["lhv", "hhv", "exergy"], _Lower] = "lhv"


class CostGroup(Section):
    members: list[Value]
    fuel: Value | None = None
    product: Value | None = None


class FlowsheetFile(ModelFile):
    kind: Annotated[Literal["flowsheet"], _Lower]
    dead_state: DeadState = DeadState()
    fluids: dict[str, Fluid] = {}
    components: dict[str, Equipment]
    streams: dict[str, Stream]
    equations: list[str] = Field([], description="Further specifications, such as net_power = 30 MW.")
    groups: dict[str, list[Value] | CostGroup] = Field({}, description="Components that are costed as one.")


class Variable(Section):
    min: Value
    max: Value


class StudyFile(File):
    kind: Annotated[Literal["study"], _Lower]
    model: str = Field(description="The model file, relative to this one.")
    method: Annotated[Literal["optimize"], _Lower] = "optimize"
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


KINDS: dict[str, type[File]] = {"flowsheet": FlowsheetFile, "structure": StructureFile, "study": StudyFile}


def kind_of(document: Document) -> str:
    """The kind of a file whose format this release reads."""
    version, kind = document.data.get("format"), document.data.get("kind")
    if version is None or kind is None:
        missing = "format: 1" if version is None else f"kind: {listing(KINDS, 'or')}"
        raise InputError(f"the file needs a line '{missing}'")
    if version != str(FORMAT):
        raise InputError(f"this release reads format {FORMAT}, not {version}; a newer Exergon may read it", ("format",))
    if str(kind).lower() not in KINDS:
        raise InputError(unknown("kind", str(kind), KINDS), ("kind",))
    return str(kind).lower()


def validate(document: Document, schema: type[_File]) -> _File:
    try:
        return schema.model_validate(document.data)
    except ValidationError as invalid:
        # A misspelt key also leaves the right one missing, and says more. So does the deepest branch of a union.
        errors = sorted(invalid.errors(), key=lambda error: (error["type"] != "extra_forbidden", -len(error["loc"])))
    error = errors[0]
    path: tuple[str, ...] = ()
    for key in map(str, error["loc"]):
        parent = document.at(path)
        if (isinstance(parent, dict) and key in parent) or (isinstance(parent, list) and key.isdecimal()):
            path = (*path, key)
    raise InputError(_explain(error, schema, path), path)


def _explain(error: Any, schema: type[BaseModel], path: Sequence[str]) -> str:
    kind, found = error["type"], error["input"]
    if kind == "extra_forbidden":
        return unknown("key", path[-1], _keys_at(schema, path[:-1]))
    if kind == "missing":
        return f"'{error['loc'][-1]}' is missing"
    if found is None:
        return "this has no value"
    if kind == "literal_error" and isinstance(found, str):
        return unknown("value", found, error["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", "))
    expected = {
        "string_type": "a single value",
        "dict_type": "keys with values, as in {key: value}",
        "model_type": "keys with values, as in {key: value}",
        "list_type": "a list, as in [a, b]",
        "int_parsing": "a whole number",
        "bool_parsing": "true or false",
    }
    return f"expected {expected[kind]}" if kind in expected else str(error["msg"]).replace("Input should", "this must")


def _keys_at(annotation: Any, path: Sequence[str]) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field.annotation for name, field in annotation.model_fields.items()}
        return _keys_at(fields.get(path[0]), path[1:]) if path else list(fields)
    rest = path[1:] if typing.get_origin(annotation) in (dict, list) else path
    return [key for option in typing.get_args(annotation) for key in _keys_at(option, rest)]
