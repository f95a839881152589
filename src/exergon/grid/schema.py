"""The shape of ``kind: grid``."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, TypeAdapter, model_validator

from exergon.kinds.machine_schema import Cop, PartLoad
from exergon.kinds.schema import DeadState, ModelFile
from exergon.pricing.schema import Cost
from exergon.reading.schema import Lower, Periods, Section, Series, TableFile, Value


class Pipe(Section):
    """A supply pipe and the return pipe beside it."""

    name: Value | None = None
    source: Value | None = Field(None, alias="from")
    target: Value | None = Field(None, alias="to")
    length: Value | None = Field(None, description="0 for a valve or a joint.")
    diameter: Value | None = Field(None, description="The inner one.")
    size: Value | None = Field(None, description="In its place: a size of the catalogue, such as DN80.")
    min_diameter: Value | None = Field(None, description="The least that sizing may give it.")
    roughness: Value | None = Field(None, description="0.05 mm unless given.")
    heat_loss: Value | None = Field(None, description="Of each of the two pipes, such as 0.3 W/(m*K).")
    insulation_thickness: Value | None = Field(None, description="In place of heat_loss.")
    insulation_conductivity: Value | None = Field(None, description="0.027 W/(m*K) unless given.")
    wall_thickness: Value | None = Field(None, description="Between the water and the insulation; 0 unless given.")
    depth: Value | None = Field(None, description="Of its axis. Without it, the soil holds no heat back.")
    fittings: Value | None = Field(None, description="The sum of the loss coefficients K in each.")
    recirculation: Value | None = Field(None, description="Closes a one-way ring: a share of all that is fed in.")
    fixed_flow: Value | None = Field(None, description="The same as a mass flow.")
    pressure_rating: Value | None = Field(None, description="The most that it bears; 25 barg unless given.")
    booster: Series | None = Field(None, description="The pressure that a pump at its start adds to the supply.")
    cost: Cost | None = Field(None, description="Of both: a price per metre, or a formula of length and diameter.")


class Node(Section):
    x: Value | None = None
    y: Value | None = None
    elevation: Value | None = None


class Source(Section):
    type: Annotated[Literal["boiler", "chp", "heat_pump", "solar", "waste_heat", "chiller", "free_cooling"], Lower]
    capacity: Value | None = Field(None, description="Of heat; no limit unless given.")
    availability: Series | None = Field(None, description="The share of the capacity that can be used.")
    efficiency: Series | None = Field(None, description="Heat per unit of fuel.")
    electrical_efficiency: Value | None = None
    cop: Cop | Series | None = None
    part_load: PartLoad | None = None
    price: Series | None = Field(None, description="Of its fuel, electricity or heat.")
    co2: Series | None = Field(None, description="Per unit of the same.")
    fuel_exergy: Value | None = Field(None, description="Per unit of lower heating value; 1.04 unless given.")
    cost: Cost | None = None


class HeatingCurve(Section):
    ambient: list[Value]
    supply: list[Value]


class Producer(Source):
    node: Value | None = Field(None, description="Its own name unless given.")
    share: Series | None = Field(None, description="Of the producers' heat. The others run in the order listed.")
    min_load: Value | None = Field(None, description="Its cut-off.")
    supply_temperature: Series | HeatingCurve | None = None


class Store(Section):
    node: Value | None = Field(None, description="That of the producers that charge it.")
    capacity: Value
    power: Value | None = Field(None, description="Of charging and of discharging; no limit unless given.")
    charge_power: Value | None = None
    discharge_power: Value | None = None
    loss: Value | None = Field(None, description="The share of the content lost per time, such as 0.005 / h.")
    charge_efficiency: Value | None = None
    discharge_efficiency: Value | None = None
    min_level: Value | None = Field(None, description="A share of the capacity.")
    cost: Cost | None = None


class Solver(Section):
    gap: Value | None = Field(None, description="A plan may stop this close to its bound.")
    time_limit: Value | None = Field(None, description="For each plan; 300 s unless given.")


class Consumer(Section):
    node: Value | None = Field(None, description="Its own name unless given.")
    demand: Series | None = Field(None, description="The periods' column of its name unless given.")
    profile: Series | None = Field(None, description="Multiplies the demand; a word names a column of the periods.")
    temperature_drop: Value | None = None
    temperature_rise: Value | None = Field(None, description="In its place, in a cooling grid.")
    return_temperature: Value | None = None
    min_flow: Value | None = Field(None, description="A bypass lets it draw at least this.")
    min_temperature: Value | None = Field(None, description="A bypass keeps the water that arrives this hot.")
    max_temperature: Value | None = Field(None, description="Or this cold, in a cooling grid.")
    building_supply: Value | None = Field(None, description="The temperatures of the building's own circuit.")
    building_return: Value | None = None
    pressure_difference: Value | None = Field(None, description="What the substation needs; 0.5 bar unless given.")
    cost: Cost | None = None
    backup: Source | None = Field(None, description="Serves the building when the grid cannot.")
    prosumer: Source | None = Field(None, description="Serves the building first, and feeds in what is left.")


class Own(Section):
    column: Value
    unit: str | None = Field(None, description="Where the table gives none.")


class Items(TableFile):
    file: str | None = Field(None, description="A table, GeoJSON, a GeoPackage or a Shapefile, relative to this file.")
    layer: Value | None = Field(None, description="Of a GeoPackage, where several would do.")
    columns: dict[str, Value | Own] = Field({}, description="For a key, the column that has it under another name.")


class PipeFile(Items):
    snap: Value | None = Field(None, description="On a map, what is closer than this is joined; 0.5 m unless given.")
    connect: Value | None = Field(None, description="The longest service pipe to lay to a building that has none.")
    crs: Value | None = Field(None, description="In place of the map's own: a code such as EPSG:25832, or m or ft.")
    unconnected: Annotated[Literal["refuse", "leave_out"], Lower] = Field(
        "refuse", description="For the consumers of a map that no pipes lead to."
    )


class NamedItems(Items):
    """Its further keys are the names of items."""

    item: ClassVar[type[Section]]

    @model_validator(mode="wrap")
    @classmethod
    def _with_items_named_as_keys(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        """``layer`` is an item's name where it has keys of its own, and ``columns`` where there is no file."""
        if not isinstance(data, dict):
            return validate(data)
        possible = ("layer",) if "file" in data else ("layer", "columns")
        named = {name: data[name] for name in possible if isinstance(data.get(name), dict)}
        section = validate({key: entry for key, entry in data.items() if key not in named})
        if named:
            by_name = TypeAdapter(dict[str, cls.item])  # type: ignore[name-defined,var-annotated,unused-ignore]
            items = {**(section.model_extra or {}), **by_name.validate_python(named)}
            section.__pydantic_extra__ = {name: items[name] for name in data if name in items}
        return section


class Consumers(NamedItems):
    """By name, or from a table with a row for each, or both."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Consumer]
    item = Consumer


class Nodes(NamedItems):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Node]
    item = Node


class Defaults(Section):
    pipes: Pipe = Pipe.model_validate({})
    consumers: Consumer = Consumer()


class Pumps(Section):
    efficiency: Value | None = Field(None, description="0.75 unless given.")
    supplied_by: Value | None = Field(None, description="A CHP whose electricity they use.")
    cost: Cost | None = None


class Electricity(Section):
    price: Series | None = Field(None, description="For pumps and heat pumps.")
    sell: Series | None = Field(None, description="Without it, a CHP's electricity shares the cost by exergy.")
    co2: Series | None = None


class Simultaneity(Section):
    consumers: list[Value] = Field(description="How many a pipe serves, rising.")
    factor: list[Value] = Field(description="For each: the share of its peak flow that the pipe is sized for.")


class Sizing(Section):
    """Pipes that have no diameter get a size from a catalogue."""

    catalogue: Annotated[Literal["steel"], Lower] | TableFile = Field("steel", description="Shipped, or a table.")
    max_pressure_gradient: Value | None = None
    max_velocity: Value | None = None
    max_pump_head: Value | None = None
    simultaneity: Simultaneity | None = None
    minimize: Annotated[Literal["total_cost"], Lower] | None = Field(
        None, description="Without it, each pipe gets the smallest size that keeps the limits."
    )


class GridFile(ModelFile):
    kind: Annotated[Literal["grid"], Lower]
    service: Annotated[Literal["heating", "cooling"], Lower] = "heating"
    periods: Periods | None = None
    dead_state: DeadState = DeadState()
    supply_temperature: Series | HeatingCurve
    soil_temperature: Series | None = Field(None, description="10 degC unless given.")
    soil_conductivity: Value | None = Field(None, description="For pipes with a depth; 1.5 W/(m*K) unless given.")
    ambient_temperature: Series | None = None
    supply_pressure: Value | None = Field(None, description="Held at the first producer.")
    return_pressure: Value | None = Field(None, description="In its place; 4 bar unless either is given.")
    standstill: Value | None = Field(
        None, description="How long water stands at a time, where the periods do not follow each other."
    )
    transport: Annotated[Literal["steady", "plug_flow"], Lower] = Field(
        "steady", description="With plug_flow the water takes its time through the pipes, for periods in sequence."
    )
    network_costing: Annotated[Literal["shared", "pipes"], Lower] = "shared"
    defaults: Defaults = Defaults()
    pipes: list[Pipe] | PipeFile
    sizing: Sizing | None = None
    nodes: Nodes = Nodes()
    consumers: Consumers
    producers: dict[str, Producer]
    dispatch: Annotated[Literal["listed", "least_cost"], Lower] = "listed"
    storages: dict[str, Store] = {}
    solver: Solver = Solver()
    pumps: Pumps = Pumps()
    electricity: Electricity = Electricity()
