"""The primary exergy of building, running and dismantling a plant (Di Lucchio 2015, §3.2), as figures and tables.

Each phase buys from sectors of the economy, and each sector has an intensity: the primary exergy behind a unit of
money. Exergy is in J, and operation counts by the year.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from exergon.arrays import Array
from exergon.costing.engine import Costing
from exergon.costing.ledger import MONEY as MONEY_ACCOUNT
from exergon.costing.life_cycle import Imports, indicators
from exergon.costing.outcome import Findings, Outcome
from exergon.economics.budget import Budget
from exergon.errors import InputError, OutOfRange, unknown
from exergon.measures import INTENSITY, MONEY, NUMBER, PRIMARY_EXERGY, YEAR, YEARS
from exergon.pricing import schema
from exergon.pricing.appraisal import mean_value
from exergon.pricing.life_cycle_reading import PATH, TREATMENTS, NationalLinks, Supply, SupplyReader, by_sector
from exergon.pricing.terms import Terms
from exergon.reading.inputs import Inputs, Values
from exergon.result import Builders, Column, Metric, Result, Table, columns_of
from exergon.rows import Number, one_by_one, plain, warns

_NATURE = -1
"""In place of a sector, for what the plant itself takes from nature. It indexes a last row, after the sectors'."""
_UNSOURCED = "No sector supplies the investment, so it counts for no primary exergy."


@dataclass(frozen=True)
class _Phase:
    spent: Array
    """Money, by sector. For many designs, this and the intensities can be sectors × designs."""
    intensities: Array
    from_nature: Number = 0.0

    @property
    def primary_exergy(self) -> Number:
        return plain((self.spent.T * self.intensities.T).sum(axis=-1) + self.from_nature)


@dataclass(frozen=True)
class _Life:
    """Under one treatment of imports. Disposal has the intensities of the whole economy."""

    construction: _Phase
    operation: _Phase
    disposal: _Phase


class LifeCycle:
    def __init__(self, inputs: Inputs, entry: schema.LifeCycle, economics: schema.Economics, terms: Terms) -> None:
        with inputs.document.locating(PATH):
            terms.check("this", recovery=False)
            if not terms.has_lifetime:
                raise InputError("this needs the plant's lifetime under 'economics'")
        self._terms = terms
        self._imports = entry.imports
        self._has_a_table = bool(entry.table)
        self._reader = SupplyReader(inputs, entry, economics)

    def __call__(self, result: Result, outcome: Outcome, budget: Budget, values: Values) -> Findings:
        if self._has_a_table:  # each design changes the economy
            one_by_one(*values)
        supply = self._reader.supply(values)
        years = self._terms.years(values)
        inventory = _Inventory(supply, result.costing, outcome, budget, self._terms.operating_time(values))
        lives = inventory.lives()
        figures = {imports: _figures(life, inventory.product_exergy, years) for imports, life in lives.items()}
        builders: Builders = {
            "life_cycle": partial(_figures_table, figures),
            "life_cycle_sectors": partial(_sectors_table, lives, supply.sectors),
            "intensities": partial(_intensities_table, lives, supply),
        }
        headline = {**figures[self._imports], "lifetime": Metric(years * YEAR, YEARS)}
        is_unsourced = warns((budget.investment != 0) & ~inventory.built.any(axis=0))
        return Findings(headline, builders, (_UNSOURCED,) if is_unsourced else ())


class _Inventory:
    """What a costed plant buys from each sector, takes from nature and makes. It runs for ``seconds`` a year."""

    def __init__(self, supply: Supply, costing: Costing, outcome: Outcome, budget: Budget, seconds: Number) -> None:
        self._supply = supply
        self._costing = costing
        self._outcome = outcome
        self._budget = budget
        self._seconds = seconds
        self._structure = outcome.ledger.structure

        products = self._structure.product_index
        for name in supply.by_products:
            if name not in products:
                raise InputError(unknown("product", name, products), (*PATH, "downstream", name))
        self._is_final = np.array([name not in supply.by_products for name in products])
        made = costing.balance.final_products[self._is_final].sum(axis=0)
        self.product_exergy = costing.ledger.overall(made) * seconds

        built: list[Number] = [0.0] * len(supply.sectors)
        for name, cost in budget.terms.items():
            for sector, share in supply.suppliers.get(name, {}).items():
                built[sector] = built[sector] + cost * share
        self.built = by_sector(built)
        """The investment, by the sector that supplies it."""

        upstream = self._upstream_cut_off()
        self._bought = upstream[:_NATURE]
        """Money a year, sectors × products."""
        self._from_nature = upstream[_NATURE]
        """Exergy a year, by product."""

    def _upstream_cut_off(self) -> Array:
        """What each product takes in a year from each sector, and last from nature, residues included (eq. 2.114)."""
        shape = (len(self._structure.node_names), len(self._costing.ledger.states))
        injected: dict[int, Array] = defaultdict(lambda: np.zeros(shape))
        for sector, component, rate in self._yearly_costs():
            injected[sector][self._structure.node_of(component)] += rate
        for sector, flows, rates in self._resources():
            injected[sector][flows] += rates

        ledger = self._costing.ledger
        by_design = (ledger.designs,) if ledger.of_designs else ()
        upstream = np.zeros((len(self._supply.sectors) + 1, len(self._structure.products), *by_design))
        if injected:
            by_product = self._costing.trace(np.stack(list(injected.values()), axis=1))
            upstream[list(injected)] = ledger.overall(by_product)
        upstream *= self._seconds
        return upstream

    def _yearly_costs(self) -> Iterator[tuple[int, str, Number]]:
        """Each as the sector that supplies it, a component that it is charged to, and the money per second."""
        ledger = self._outcome.ledger
        is_costed_as_a_mean = len(self._costing.ledger.states) < len(ledger.states)
        for charge in self._budget.charges:
            for sector, share in self._supply.suppliers.get(charge.name, {}).items():
                supplied = share * charge.amount / self._seconds
                rates = {name: part * supplied for name, part in self._budget.shares(charge).items()}
                for component, rate in self._outcome.spread(rates):
                    needs_averaging = is_costed_as_a_mean and np.ndim(rate) > 0
                    yield sector, component, ledger.weights @ rate if needs_averaging else rate

    def _resources(self) -> Iterator[tuple[int, list[int], Array]]:
        """Each as its supplier, its flows, and their rates: money if it is bought, and exergy if it is from nature."""
        resources = self._structure.streams_of_type("resource")
        money = self._costing.costs.get(MONEY_ACCOUNT)
        for name, sector in self._supply.purchases.items():
            if name not in resources or money is None:
                raise InputError(unknown("priced resource", name, resources), (*PATH, "purchases"))
            yield sector, resources[name], money.flows[resources[name]]
        for name in self._supply.primary:
            if name not in resources:
                raise InputError(unknown("resource", name, resources), (*PATH, "primary"))
            yield _NATURE, resources[name], self._costing.balance.flows[resources[name]]

    def lives(self) -> dict[Imports, _Life]:
        links = self._supply.national
        if links is None:
            given = self._supply.given_intensities
            return {imports: self._life(each, each, each) for imports, each in given.items()}
        return self._lives_in_the_economy(links)

    def _life(self, while_building: Array, while_running: Array, of_the_economy: Array) -> _Life:
        """From the intensities of each phase."""
        bought = self._bought[:, self._is_final].sum(axis=1)
        from_nature = plain(self._from_nature[self._is_final].sum(axis=0))
        return _Life(
            construction=_Phase(self.built, while_building),
            operation=_Phase(bought, while_running, from_nature),
            disposal=_Phase(self._supply.disposal, of_the_economy),
        )

    def _lives_in_the_economy(self, links: NationalLinks) -> dict[Imports, _Life]:
        """The national table has the plant in it. Each phase's own part is taken out, so as not to count twice."""
        whole = links.economy
        building = whole if links.builder is None else whole.without(links.builder, self.built, output=0.0)
        running = whole
        sold = 0.0
        if links.prices:
            sold = mean_value(self._costing, self._outcome, links.prices, (*PATH, "prices")) * self._seconds
        if links.sector is not None:
            if sold >= whole.output[links.sector]:
                message = "the plant's products are worth more than this sector's whole output"
                raise OutOfRange(message, (*PATH, "sector"))
            running = whole.without(links.sector, self._bought.sum(axis=1), output=sold)

        # The downstream cut-off: the sector that gets a by-product bears all that was bought or taken for it.
        downstream = np.zeros_like(whole.transactions)
        with_by_products = links.resources.copy()
        for name, buyer in links.downstream.items():
            product = self._structure.product_index[name]
            downstream[:, buyer] += self._bought[:, product]
            with_by_products[buyer] += self._from_nature[product]

        return {
            imports: self._life(
                while_building=building.intensities(links.resources, imports),
                while_running=running.intensities(with_by_products, imports, downstream),
                of_the_economy=whole.intensities(links.resources, imports),
            )
            for imports in TREATMENTS
        }


def _figures(life: _Life, made: Number, years: Number) -> dict[str, Metric]:
    construction = life.construction.primary_exergy
    used = life.operation.primary_exergy
    disposal = life.disposal.primary_exergy
    found = indicators(construction, used, made, disposal, years)
    return {
        "construction_exergy": Metric(construction, PRIMARY_EXERGY),
        "operation_exergy": Metric(used, PRIMARY_EXERGY),
        "yearly_product_exergy": Metric(made, PRIMARY_EXERGY),
        "disposal_exergy": Metric(disposal, PRIMARY_EXERGY),
        "primary_resource_cost": Metric(found.primary_resource_cost, PRIMARY_EXERGY),
        "exroi": Metric(found.exergy_return, NUMBER),
        "exergy_payback": Metric(found.payback_years * YEAR, YEARS),
        "lexcoex": Metric(found.levelised_exergy_cost, NUMBER),
    }


def _figures_table(figures: Mapping[Imports, Mapping[str, Metric]]) -> Table:
    rows = list(figures.values())
    table = {"name": Column(list(figures))}
    for name, first in rows[0].items():
        table[name] = Column(np.array([row[name].value for row in rows]), first.measure)
    return table


def _sectors_table(lives: Mapping[Imports, _Life], sectors: Sequence[str]) -> Table:
    rows = []
    for imports, life in lives.items():
        for title, phase in vars(life).items():
            for sector, cost, intensity in zip(sectors, phase.spent, phase.intensities, strict=True):
                if cost:
                    rows.append((sector, imports, title, cost, intensity, cost * intensity))
            if phase.from_nature:
                rows.append(("taken from nature", imports, title, math.nan, math.nan, phase.from_nature))
    return columns_of(
        rows, name=None, imports=None, phase=None, cost=MONEY, intensity=INTENSITY, primary_exergy=PRIMARY_EXERGY
    )


def _intensities_table(lives: Mapping[Imports, _Life], supply: Supply) -> Table:
    descriptions = supply.national.economy.names if supply.national else supply.sectors
    table = {"name": Column(list(supply.sectors)), "description": Column(list(descriptions))}
    for imports, life in lives.items():
        table[imports] = Column(life.disposal.intensities, INTENSITY)
    return table
