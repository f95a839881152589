"""Reads the ``life_cycle`` section, and works out the primary exergy of building, running and dismantling a plant."""

from __future__ import annotations

import typing
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from exergon.arrays import Array
from exergon.costing.ledger import MONEY as ACCOUNT
from exergon.costing.life_cycle import Economy, Imports, indicators, reaching_products
from exergon.costing.outcome import Findings, Outcome
from exergon.economics.budget import Budget
from exergon.errors import InputError, KeyPath, OutOfRange, listing, unknown
from exergon.measures import (
    FRACTION,
    INTENSITY,
    MONEY,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    PRIMARY_EXERGY,
    UNIT_COST,
    YEAR,
    YEARS,
)
from exergon.pricing import national_tables, schema
from exergon.pricing.appraisal import mean_value, state_weights
from exergon.pricing.capital import EQUIPMENT
from exergon.pricing.terms import Terms
from exergon.reading.inputs import Inputs, Values
from exergon.reading.table_files import referenced
from exergon.reading.tables import fold
from exergon.result import Builders, Metric, Result, columns_of

_PATH = ("life_cycle",)
_TREATMENTS: tuple[Imports, ...] = typing.get_args(Imports)
_NATURE = "taken from nature"
_FIGURES = {
    **dict.fromkeys(
        ("construction_exergy", "operation_exergy", "yearly_product_exergy", "disposal_exergy"), PRIMARY_EXERGY
    ),
    "primary_resource_cost": PRIMARY_EXERGY,
    "exroi": NUMBER,
    "exergy_payback": YEARS,
    "lexcoex": NUMBER,
}


class LifeCycle:
    def __init__(self, inputs: Inputs, entry: schema.LifeCycle, economics: schema.Economics, terms: Terms) -> None:
        self._inputs, self._entry, self._terms = inputs, entry, terms
        with inputs.document.locating(_PATH):
            terms.check("this", recovery=False)
            if not terms.has_lifetime:
                raise InputError("this needs the plant's lifetime under 'economics'")
        self._economy = self._read_table() if entry.table else None
        if not (entry.resources if self._economy else entry.intensities):
            raise InputError("give a 'table' with the 'resources' that its sectors take, or 'intensities'", _PATH)
        self._sectors = list(self._economy.sectors if self._economy else entry.intensities)
        self._unit = inputs.value_or((*_PATH, "unit"), MONEY, POSITIVE, 1e6)
        self._given = dict(self._read_intensities())
        self._note_what_is_unused()
        self._resources = self._by_sector("resources", PRIMARY_EXERGY) if self._economy else {}
        self._disposal = self._by_sector("disposal", MONEY)
        self._prices = {name: inputs.add((*_PATH, "prices", name), UNIT_COST) for name in entry.prices}
        self._suppliers = {EQUIPMENT: self._shares((*_PATH, "equipment_sector"))}
        for section in ("investment", "yearly"):
            self._suppliers |= {
                name: self._shares(("economics", section, name, "sector")) for name in getattr(economics, section)
            }
        self._purchases = {
            name: self._sector(each, (*_PATH, "purchases", name)) for name, each in entry.purchases.items()
        }
        if self._economy:
            self._downstream = {
                name: self._sector(each, (*_PATH, "downstream", name)) for name, each in entry.downstream.items()
            }
            self._parts = [
                each and self._sector(each, (*_PATH, key))
                for key, each in (("builder", entry.builder), ("sector", entry.sector))
            ]

    def _read_table(self) -> Economy:
        inputs, entry = self._inputs, self._entry
        file = referenced(inputs, (*_PATH, "table"))
        use = referenced(inputs, (*_PATH, "use")) if entry.use else None
        year, country = (each and inputs.word(each) for each in (entry.year, entry.country))
        with inputs.document.locating((*_PATH, "table")):
            table = national_tables.read(file, use, national_tables.Choice(year, country, inputs.notes))
        currency = inputs.units.currency
        if entry.unit is None and table.currency not in ("", currency):
            inputs.notes.warn(
                f"{file.name} is in million {table.currency}, but is read as million {currency}. Give life_cycle.unit "
                "to convert it."
            )
        if entry.unit is None and table.currency != currency:
            inputs.notes.assume("life_cycle.unit", f"1 M{currency}", "what a unit of most national tables is worth")
        return table.economy

    def _note_what_is_unused(self) -> None:
        """A model may keep what it needs with a table beside the intensities that stand in for one."""
        inputs, entry = self._inputs, self._entry
        if inputs.document.at((*_PATH, "imports")) is None:
            inputs.notes.assume("life_cycle.imports", entry.imports, "imports are made as they would be at home")
        if self._economy and entry.intensities:
            inputs.notes.warn("life_cycle.intensities is not used, since the table gives them.")
        if self._economy and bool(entry.sector) != bool(entry.prices):
            inputs.notes.warn("life_cycle.sector and .prices take the plant out of its sector only together.")
        if self._economy:
            return
        for name in entry.resources:
            inputs.add((*_PATH, "resources", name), PRIMARY_EXERGY, NOT_NEGATIVE)
        if waiting := [key for key in ("resources", "builder", "sector", "prices") if getattr(entry, key)]:
            inputs.notes.assume("life_cycle.table", "none", f"the intensities given stand in for {listing(waiting)}")
        if stray := [key for key in ("use", "year", "country", "unit") if getattr(entry, key)]:
            inputs.notes.warn(f"life_cycle has no table, so it does not use {listing(stray, 'or')}.")

    def _sector(self, name: str, path: KeyPath) -> int:
        """Editions spell a code in several ways, such as C31-32 and CPA_C31_32."""
        alike = [each for each in self._sectors if each == name] or [
            each for each in self._sectors if fold(each) == fold(name.removeprefix("CPA_"))
        ]
        if len(alike) != 1:
            raise InputError(unknown("sector", name, self._sectors), path)
        index = self._sectors.index(alike[0])
        if self._economy and not self._economy.output[index] > 0:
            self._inputs.notes.warn(
                f"{'.'.join(path)}: the sector {name} has no output in the table, so it counts for no primary exergy."
            )
        return index

    def _by_sector(self, key: str, measure: typing.Any) -> dict[int, int]:
        paths = {name: (*_PATH, key, name) for name in getattr(self._entry, key)}
        found = {self._sector(n, path): self._inputs.add(path, measure, NOT_NEGATIVE) for n, path in paths.items()}
        if len(found) < len(paths):
            raise InputError("two of these names are the same sector", (*_PATH, key))
        return found

    def _shares(self, path: KeyPath) -> dict[int, int | None]:
        """Each supplying sector, with the index of its share unless it supplies all."""
        given = self._inputs.document.at(path)
        if not isinstance(given, dict):
            return {} if given is None else {self._sector(given, path): None}
        return {self._sector(name, (*path, name)): self._inputs.add((*path, name), NUMBER, FRACTION) for name in given}

    def _read_intensities(self) -> Iterator[tuple[Imports, list[int]]]:
        given = self._entry.intensities
        for name, each in given.items():
            for key in (key for key in (each if isinstance(each, dict) else ()) if key not in _TREATMENTS):
                raise InputError(unknown("treatment of imports", key, _TREATMENTS), (*_PATH, "intensities", name, key))
        apart = any(isinstance(each, dict) for each in given.values())
        for imports in _TREATMENTS if apart else (self._entry.imports,):
            paths = [(*_PATH, "intensities", name, *[imports] * isinstance(each, dict)) for name, each in given.items()]
            if lacking := [path[2] for path in paths if self._inputs.document.at(path) is None]:
                raise InputError(f"give {imports} for {listing(lacking)} too", (*_PATH, "intensities"))
            yield imports, [self._inputs.add(path, INTENSITY, NOT_NEGATIVE) for path in paths]

    def _supplied(self, name: str, values: Values) -> Iterator[tuple[int, float]]:
        return (
            (sector, 1.0 if share is None else values[share]) for sector, share in self._suppliers.get(name, {}).items()
        )

    def _operation(self, result: Result, outcome: Outcome, budget: Budget, values: Values) -> Array:
        """The upstream cut-off, as the money a year from each sector behind each product; last, exergy from nature."""
        costing, structure, seconds = result.costing, outcome.ledger.structure, self._terms.operating_time(values)
        nodes, states = len(structure.node_names), len(costing.ledger.states)
        injected: dict[int, Array] = defaultdict(lambda: np.zeros((nodes, states)))
        for charge in budget.charges:
            for sector, share in self._supplied(charge.name, values):
                rates = {name: part * share * charge.amount / seconds for name, part in budget.shares(charge).items()}
                for name, rate in outcome.spread(rates):
                    mean = np.ndim(rate) and states < len(outcome.ledger.states)
                    injected[sector][len(structure.flows) + structure.component_index[name]] += (
                        outcome.ledger.weights @ rate if mean else rate
                    )
        resources = {
            name: parts for name, parts in structure.parts.items() if structure.flows[parts[0]].type == "resource"
        }
        for key, names in (("purchases", self._purchases), ("primary", dict.fromkeys(self._entry.primary, -1))):
            for name, sector in names.items():
                if name not in resources or (key == "purchases" and ACCOUNT not in costing.costs):
                    raise InputError(
                        unknown("priced resource" if key == "purchases" else "resource", name, resources), (*_PATH, key)
                    )
                source = costing.balance.flows if key == "primary" else costing.costs[ACCOUNT].flows
                injected[sector][resources[name]] += source[resources[name]]
        found = np.zeros((len(self._sectors) + 1, len(structure.products)))
        if injected:
            found[list(injected)] = reaching_products(
                costing, np.stack(list(injected.values()), axis=1), state_weights(result)
            )
        return found * seconds

    def _intensities(
        self,
        imports: Imports,
        values: Values,
        built: Array,
        running: Array,
        by_products: Mapping[int, int],
        sold: float,
    ) -> tuple[Array, Array, Array]:
        """Those of the whole economy, then with the plant's construction taken out of it, then with its operation."""
        if self._economy is None:
            given = np.array([values[index] for index in self._given[imports]])
            return given, given, given
        unit, resources = self._unit(values), np.zeros(len(self._sectors))
        whole = replace(
            self._economy, **{key: getattr(self._economy, key) * unit for key in ("transactions", "output", "imports")}
        )
        resources[list(self._resources)] = [values[index] for index in self._resources.values()]
        builder, sector = self._parts
        if isinstance(sector, int) and sold >= whole.output[sector]:
            raise OutOfRange("the plant's products are worth more than this sector's whole output", (*_PATH, "sector"))
        building = whole.without(builder, built, 0.0) if isinstance(builder, int) else whole
        operating = whole.without(sector, running[:-1].sum(axis=1), sold) if isinstance(sector, int) else whole
        downstream, passed = np.zeros((len(resources),) * 2), resources.copy()
        for product, buyer in by_products.items():
            downstream[:, buyer] += running[:-1, product]
            passed[buyer] += running[-1, product]
        return (
            whole.intensities(resources, imports),
            building.intensities(resources, imports),
            operating.intensities(passed, imports, downstream),
        )

    def __call__(self, result: Result, outcome: Outcome, budget: Budget, values: Values) -> Findings:
        entry, seconds = self._entry, self._terms.operating_time(values)
        products = [product.name for product in outcome.ledger.structure.products]
        for name in (name for name in entry.downstream if name not in products):
            raise InputError(unknown("product", name, products), (*_PATH, "downstream", name))
        final = np.array([name not in entry.downstream for name in products])
        by_products = (
            {products.index(name): sector for name, sector in self._downstream.items()} if self._economy else {}
        )
        built, dismantled = np.zeros((2, len(self._sectors)))
        for name, cost in budget.terms.items():
            for sector, share in self._supplied(name, values):
                built[sector] += cost * share
        dismantled[list(self._disposal)] = [values[index] for index in self._disposal.values()]
        running = self._operation(result, outcome, budget, values)
        prices = {name: values[index] for name, index in self._prices.items()}
        sold = mean_value(result, outcome, prices, (*_PATH, "prices")) * seconds if prices and self._economy else 0.0
        made = float(result.costing.balance.final_products[final].sum(axis=0) @ state_weights(result)) * seconds
        summary, contributions, plain = {}, [], {}
        for imports in _TREATMENTS if self._economy else self._given:
            plain[imports], building, operating = self._intensities(imports, values, built, running, by_products, sold)
            spent = {"construction": built, "operation": running[:, final].sum(axis=1), "disposal": dismantled}
            factors = {"construction": building, "operation": np.append(operating, 1.0), "disposal": plain[imports]}
            construction, used, disposal = (float(spent[phase] @ factors[phase]) for phase in spent)
            found = indicators(construction, used, made, disposal, self._terms.years(values))
            summary[imports] = (
                construction,
                used,
                made,
                disposal,
                *found._replace(payback_years=found.payback_years * YEAR),
            )
            contributions += [
                (name, imports, phase, *((np.nan,) * 2 if name == _NATURE else (amount, factor)), amount * factor)
                for phase in spent
                for name, amount, factor in zip([*self._sectors, _NATURE], spent[phase], factors[phase], strict=False)
                if amount
            ]
        names = self._economy.names if self._economy else self._sectors
        builders: Builders = {
            "life_cycle": partial(columns_of, [(name, *row) for name, row in summary.items()], name=None, **_FIGURES),
            "life_cycle_sectors": partial(
                columns_of,
                contributions,
                name=None,
                imports=None,
                phase=None,
                cost=MONEY,
                intensity=INTENSITY,
                primary_exergy=PRIMARY_EXERGY,
            ),
            "intensities": partial(
                columns_of,
                list(zip(self._sectors, names, *plain.values(), strict=True)),
                name=None,
                description=None,
                **dict.fromkeys(plain, INTENSITY),
            ),
        }
        figures = {
            name: Metric(value, measure)
            for (name, measure), value in zip(_FIGURES.items(), summary[entry.imports], strict=True)
        }
        figures["lifetime"] = Metric(self._terms.years(values) * YEAR, YEARS)
        unsourced = (
            ""
            if built.any() or not budget.investment
            else "No sector supplies the investment, so it counts for no primary exergy."
        )
        return Findings(figures, builders, (unsourced,) if unsourced else ())
