"""What all kinds of file share."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from exergon.costing.choices import ProductMethod
from exergon.costing.indicators import Convention
from exergon.costing.ledger import Method

_LETTERS = {"a": "exergy", "b": "cost", "c": "hybrid", "d": "resources"}


def _word(value: Any) -> Any:
    return value.lower().replace("-", "_").replace(" ", "_") if isinstance(value, str) else value


Lower = BeforeValidator(_word)
Value = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
"""A number with its unit, or an expression; also a name, which YAML may take for a number."""
_Lettered = BeforeValidator(lambda value: _LETTERS.get(_word(value), _word(value)) if isinstance(value, str) else value)
Allocation = Annotated[Method, _Lettered] | dict[str, Value]
_OneOrMore = BeforeValidator(lambda value: [value] if isinstance(value, str) else value, list[Value] | Value)
Missing = Annotated[Literal["zero", "previous", "interpolate"], Lower]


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


class TableFile(Section):
    file: str | None = Field(None, description="A CSV file or a workbook, relative to this file.")
    sheet: Value | None = None
    decimal: Annotated[Literal["point", "comma"], Lower] | None = Field(
        None, description="Where the table leaves it open."
    )
    dates: Annotated[Literal["day_first", "month_first"], Lower] | None = Field(
        None, description="Where the table leaves it open."
    )
    ignore: Annotated[list[Value], _OneOrMore] = Field([], description="Columns that are not used, or: others.")


class TimedFile(TableFile):
    time: Value | None = Field(None, description="The column of timestamps; the first that has some unless given.")
    where: dict[str, Value] = Field({}, description="Keeps the rows that have these values, by column.")
    time_zone: Value | None = Field(None, description="The clock of times that give no offset, such as Europe/Berlin.")
    stamps: Annotated[Literal["start", "end"], Lower] | None = Field(
        None, description="Which end of its period a timestamp is; the start unless the table shows otherwise."
    )
    layout: Annotated[Literal["period_per_row", "day_per_row"], Lower] = Field(
        "period_per_row", description="With day_per_row, the columns after the date are one series, called value."
    )
    gaps: Annotated[Literal["refuse", "skip", "hold"], Lower] = Field("refuse", description="For missing rows.")
    missing: Missing | None = Field(None, description="How to fill empty cells.")


class Periods(TimedFile):
    hours: Value | list[Value] | dict[str, Value] | None = Field(
        None, description="A column of weights, or each period's duration."
    )
    count: int | None = Field(None, ge=1, description="So many periods; with a file, its first rows.")
    step: Value | None = Field(None, description="How long each period lasts, where there are no timestamps.")
    start: Value | None = Field(None, description="With count and step: when the first period starts.")
    unit: str | None = Field(None, description="Of columns that give none.")


class Column(TimedFile):
    """A series from the periods' table, from another file, or from a list of numbers in one unit."""

    column: Value = "values"
    values: list[Value | None] | None = Field(None, description="In place of a column: a number for each period.")
    unit: str | None = None
    times: Value | None = Field(None, description="Multiplies the column, and may have a unit.")
    plus: Value | None = Field(None, description="Is then added to it.")
    align: Annotated[Literal["time", "calendar", "rows"], Lower] = Field(
        "time", description="How another file meets the periods."
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> Column:
        if (self.values is None) != ("column" in self.model_fields_set) or (self.values is not None and self.file):
            raise ValueError("give either a 'column' of a table, or 'values'")
        return self


Series = Value | list[Value] | Column
"""One value for all periods, one for each, or a column."""


class DeadState(Section):
    temperature: Value | None = Field(None, description="25 degC unless given.")
    pressure: Value | None = Field(None, description="1.01325 bar unless given.")
    environment: Annotated[Literal["szargut", "ahrendts"], Lower] = "szargut"


class CostFormula(Section):
    """A correlation with what its arguments are, or a formula in another year's or currency's prices."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Value]
    correlation: str | None = None
    formula: Value | None = None
    currency: str | None = None
    year: int | None = None


Cost = Value | CostFormula


class Item(Section):
    """One term of an investment or of the yearly costs."""

    cost: Value
    to: list[Value] = Field([], description="Of a yearly cost: the components that cause it; all unless given.")
    sector: Value | dict[str, Value] | None = Field(None, description="Who supplies it, or each sector's share.")
    escalation: Value | None = Field(None, description="Of a yearly cost.")


class Financing(Section):
    debt_share: Value
    debt_interest: Value
    equity_return: Value


class Economics(Section):
    """Turns purchase costs into cost rates."""

    recovery_factor: Value | None = Field(None, description="The share of the investment charged each year.")
    interest: Value | None = Field(None, description="With lifetime, in place of recovery_factor.")
    financing: Financing | None = Field(None, description="Gives the interest as a weighted average cost of capital.")
    lifetime: Value | None = None
    maintenance_factor: Value | None = Field(None, description="Multiplies the yearly charge: 1.06 adds 6 %.")
    operating_hours: Value | None = Field(None, description="A year's operation, such as 8000 h.")
    year: int | None = Field(None, description="Correlations are brought to this year's prices.")
    cost_factor: Value | None = Field(None, description="Multiplies every purchase cost.")
    cost_index: dict[str, Value] = Field({}, description="By year; adds to the Chemical Engineering index.")
    exchange_rates: dict[str, Value] = Field({}, description="What one unit of a correlation's currency costs.")
    equipment: dict[str, Cost] = Field({}, description="Purchases that belong to no one component.")
    investment: dict[str, Value | Item] = Field({}, description="What adds to the equipment's cost.")
    subtotals: dict[str, Value] = Field({}, description="Names for sums that other terms refer to.")
    yearly: dict[str, Value | Item] = Field({}, description="Costs a year.")
    escalation: Value | None = Field(None, description="The yearly rise of prices and yearly costs.")
    resource_escalation: Value | None = Field(None, description="That of the resources' prices, if it differs.")
    sales: dict[str, Value] = Field({}, description="Each product's price, for the net present value.")
    tax: Value | None = Field(None, description="On the profit after straight-line depreciation.")


class LifeCycle(Section):
    """Joins the plant to a national input–output table."""

    table: str | None = Field(None, description="A plain, Eurostat or OECD table, or a supply or make table.")
    use: str | None = Field(None, description="The use table, beside a supply or make table.")
    year: Value | None = Field(None, description="Of a table that holds several.")
    country: Value | None = Field(None, description="Of a table that holds several, such as AT.")
    unit: Value | None = Field(None, description="What one unit of the table is worth; a million unless given.")
    resources: dict[str, Value] = Field({}, description="The primary exergy that each sector takes from nature a year.")
    intensities: dict[str, Value | dict[str, Value]] = Field({}, description="By sector, where there is no table.")
    imports: Annotated[Literal["as_domestic", "no_burden"], Lower] = "as_domestic"
    equipment_sector: Value | None = None
    builder: Value | None = Field(None, description="The sector whose purchases include the plant's construction.")
    sector: Value | None = Field(None, description="The sector that the plant is a part of.")
    purchases: dict[str, Value] = Field({}, description="The sector that supplies each priced resource.")
    primary: list[Value] = Field([], description="Resources that the plant itself takes from nature.")
    downstream: dict[str, Value] = Field({}, description="The sector that each by-product goes to.")
    prices: dict[str, Value] = Field({}, description="Of products, to take them out of the sector's output.")
    disposal: dict[str, Value] = Field({}, description="What dismantling costs, by sector.")


class Costing(Section):
    allocation: Allocation = Field("resources", description="Who pays for wastes that do not say.")
    convention: Annotated[Convention, Lower] = Field("fuel", description="What Γ, γ and φ value destruction at.")
    methods: list[Annotated[ProductMethod, Lower]] = Field([], description="Product costs to show side by side.")
    splitting: dict[str, Value | dict[str, Value]] = Field({}, description="The product that each component serves.")
    reference_prices: dict[str, Value] = Field({}, description="By product, per unit of energy.")
    account: Value | None = Field(None, description="The account that stands for money, in a file without prices.")
    tolerance: Value | None = Field(None, description="The share by which a product may exceed its fuel.")
    every_period: bool = Field(False, description="Give the large tables of a hub or grid period by period.")


class Account(Section):
    """A further kind of cost, such as CO2."""

    unit: str = Field(description="Of its rates, such as kg/h or kW.")
    resources: dict[str, Series] = Field({}, description="Per unit of energy or mass, or as a rate.")
    components: dict[str, Series] = Field({}, description="The rate that each adds.")


class Diagnosis(Section):
    reference: Value | dict[str, Value] = Field(description="A state, or the changes that make the reference plant.")


class ShownUnit(Section):
    unit: str
    label: str


class StatedAssumption(Section):
    value: Value
    reason: str = "stated in the file"


class ModelFile(File):
    currency: str = "EUR"
    result_units: dict[str, str | ShownUnit] = Field({}, description="Units for results by measure, such as power: MW.")
    parameters: dict[str, Value] = {}
    economics: Economics = Economics()
    life_cycle: LifeCycle | None = None
    costing: Costing = Costing()
    accounts: dict[str, Account] = {}
    diagnosis: Diagnosis | None = None
    warnings: list[str] = Field([], description="Shown with every result.")
    assumptions: dict[str, StatedAssumption] = Field({}, description="Your own, listed with every result.")
    products: dict[str, Value] = Field({}, description="Names for final products, such as steam: 9 - 8.")
    metrics: dict[str, Value] = Field({}, description="Further metrics, as expressions over the others.")


class Wasted(Section):
    allocation: Allocation | None = Field(
        None, description="Who pays for this waste: a method, or shares by component."
    )


class Priced(Wasted):
    price: Series | None = Field(None, description="Of a resource: per unit of energy or of mass, or a cost rate.")
    recycled: Value | None = Field(None, description="Of a waste: the share that is put to use outside.")


class Costed(Wasted):
    cost: Cost | None = Field(None, description="Purchase cost: an amount, a formula or a correlation's name.")
    cost_factor: Value | None = Field(None, description="Multiplies the purchase cost.")
    cost_rate: Series | None = Field(None, description="A cost per hour, added to that of the purchase cost.")
