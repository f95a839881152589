"""The keys for prices, purchase costs, finance, the life cycle and the rules of costing."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from exergon.costing.choices import ProductMethod
from exergon.costing.indicators import Convention
from exergon.costing.ledger import Method
from exergon.reading.schema import File, Lower, Section, Series, Value, as_word

_LETTERS = {"a": "exergy", "b": "cost", "c": "hybrid", "d": "resources"}
_Lettered = BeforeValidator(
    lambda value: _LETTERS.get(as_word(value), as_word(value)) if isinstance(value, str) else value
)
Allocation = Annotated[Method, _Lettered] | dict[str, Value]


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


class PricedFile(File):
    currency: str = "EUR"
    economics: Economics = Economics()
    life_cycle: LifeCycle | None = None
    costing: Costing = Costing()
    accounts: dict[str, Account] = {}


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
