"""Reads the ``life_cycle`` section: which sectors of an economy supply the plant, and what lies behind them."""

from __future__ import annotations

import typing
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.costing.life_cycle import Economy, Imports
from exergon.errors import InputError, KeyPath, listing, unknown
from exergon.measures import (
    FRACTION,
    INTENSITY,
    MONEY,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    PRIMARY_EXERGY,
    UNIT_COST,
    Measure,
)
from exergon.pricing import national_tables, schema
from exergon.pricing.investment import EQUIPMENT
from exergon.reading.inputs import Inputs, Values
from exergon.reading.table_files import referenced
from exergon.reading.tables import fold
from exergon.rows import Number, are_many, stack

PATH = ("life_cycle",)
TREATMENTS: tuple[Imports, ...] = typing.get_args(Imports)
_USUAL_UNIT = 1e6
"""National tables are in millions."""


@dataclass(frozen=True)
class NationalLinks:
    """A national table, and the plant's place in it. A sector is given by its index."""

    economy: Economy
    """In the model's currency."""
    resources: Array
    """The primary exergy that each sector takes from nature, in J a year."""
    builder: int | None
    """The sector whose purchases include the plant's construction."""
    sector: int | None
    """The one that the plant is a part of."""
    prices: Mapping[str, float]
    """By product, to take the plant out of that sector's output."""
    downstream: Mapping[str, int]
    """The sector that each by-product goes to."""


@dataclass(frozen=True)
class Supply:
    """The section for one design, in SI units. It has ``national`` links, or else ``given_intensities``."""

    sectors: Sequence[str]
    national: NationalLinks | None
    given_intensities: Mapping[Imports, Array]
    """In J for a unit of money."""
    suppliers: Mapping[str, Mapping[int, Number]]
    """For each term of the investment and each yearly cost, the share that each sector supplies."""
    purchases: Mapping[str, int]
    """The sector that supplies each priced resource."""
    primary: Sequence[str]
    """The resources that the plant itself takes from nature."""
    by_products: Sequence[str]
    disposal: Array
    """What dismantling costs, by sector."""


def by_sector(amounts: Sequence[Number]) -> Array:
    """For many designs, sectors × designs."""
    return stack(amounts) if are_many(*amounts) else np.array(amounts)


class SupplyReader:
    """Holds each number as its place among the model's values, until :meth:`supply` is given those."""

    def __init__(self, inputs: Inputs, entry: schema.LifeCycle, economics: schema.Economics) -> None:
        self._inputs = inputs
        self._entry = entry
        self._economy = self._read_table() if entry.table else None
        if not (entry.resources if self._economy else entry.intensities):
            raise InputError("give a 'table' with the 'resources' that its sectors take, or 'intensities'", PATH)
        self._sectors = list(self._economy.sectors if self._economy else entry.intensities)
        self._unit = inputs.value_or((*PATH, "unit"), MONEY, POSITIVE, _USUAL_UNIT)
        self._intensities = self._read_intensities()
        self._note_what_is_unused()

        self._resources = self._by_sector("resources", PRIMARY_EXERGY) if self._economy else {}
        self._disposal = self._by_sector("disposal", MONEY)
        self._prices = {name: inputs.add((*PATH, "prices", name), UNIT_COST) for name in entry.prices}
        self._suppliers = {EQUIPMENT: self._shares((*PATH, "equipment_sector"))}
        for section in ("investment", "yearly"):
            for name in getattr(economics, section):
                self._suppliers[name] = self._shares(("economics", section, name, "sector"))
        self._purchases = self._sector_of_each("purchases", entry.purchases)
        if self._economy:
            self._downstream = self._sector_of_each("downstream", entry.downstream)
            self._builder = self._sector(entry.builder, (*PATH, "builder")) if entry.builder else None
            self._own_sector = self._sector(entry.sector, (*PATH, "sector")) if entry.sector else None

    def supply(self, values: Values) -> Supply:
        suppliers = {}
        for name, shares in self._suppliers.items():
            suppliers[name] = {sector: 1.0 if at is None else values[at] for sector, at in shares.items()}
        intensities = {}
        for imports, places in self._intensities.items():
            intensities[imports] = by_sector([values[at] for at in places])
        return Supply(
            sectors=self._sectors,
            national=self._national_links(self._economy, values) if self._economy else None,
            given_intensities=intensities,
            suppliers=suppliers,
            purchases=self._purchases,
            primary=list(dict.fromkeys(self._entry.primary)),
            by_products=list(self._entry.downstream),
            disposal=self._for_all_sectors(self._disposal, values),
        )

    def _national_links(self, economy: Economy, values: Values) -> NationalLinks:
        return NationalLinks(
            economy=economy.times(self._unit(values)),
            resources=self._for_all_sectors(self._resources, values),
            builder=self._builder,
            sector=self._own_sector,
            prices={name: values[at] for name, at in self._prices.items()},
            downstream=self._downstream,
        )

    def _for_all_sectors(self, places: Mapping[int, int], values: Values) -> Array:
        return by_sector([values[places[sector]] if sector in places else 0.0 for sector in range(len(self._sectors))])

    def _read_table(self) -> Economy:
        inputs, entry = self._inputs, self._entry
        file = referenced(inputs, (*PATH, "table"))
        use = referenced(inputs, (*PATH, "use")) if entry.use else None
        year = entry.year and inputs.word(entry.year)
        country = entry.country and inputs.word(entry.country)
        with inputs.document.locating((*PATH, "table")):
            table = national_tables.read(file, use, national_tables.Choice(year, country, inputs.notes))
        currency = inputs.units.currency
        if entry.unit is None and table.currency != currency:
            if table.currency:
                inputs.notes.warn(
                    f"{file.name} is in million {table.currency}, but is read as million {currency}. Give "
                    "life_cycle.unit to convert it."
                )
            inputs.notes.assume("life_cycle.unit", f"1 M{currency}", "what a unit of most national tables is worth")
        return table.economy

    def _read_intensities(self) -> dict[Imports, list[int]]:
        """For both treatments of imports if any sector tells them apart, and otherwise for the one that is chosen."""
        given = self._entry.intensities
        told_apart = {name: each for name, each in given.items() if isinstance(each, dict)}
        for name, by_treatment in told_apart.items():
            for key in by_treatment:
                if key not in TREATMENTS:
                    path = (*PATH, "intensities", name, key)
                    raise InputError(unknown("treatment of imports", key, TREATMENTS), path)
        treatments = TREATMENTS if told_apart else (self._entry.imports,)
        return {imports: self._read_intensities_for(imports) for imports in treatments}

    def _read_intensities_for(self, imports: Imports) -> list[int]:
        section = (*PATH, "intensities")
        paths = {}
        for name, given in self._entry.intensities.items():
            paths[name] = (*section, name, imports) if isinstance(given, dict) else (*section, name)
        if lacking := [name for name, path in paths.items() if self._inputs.document.at(path) is None]:
            raise InputError(f"give {imports} for {listing(lacking)} too", section)
        return [self._inputs.add(path, INTENSITY, NOT_NEGATIVE) for path in paths.values()]

    def _note_what_is_unused(self) -> None:
        inputs, entry, notes = self._inputs, self._entry, self._inputs.notes
        if inputs.document.at((*PATH, "imports")) is None:
            notes.assume("life_cycle.imports", entry.imports, "imports are made as they would be at home")
        if self._economy:
            if entry.intensities:
                notes.warn("life_cycle.intensities is not used, since the table gives them.")
            if bool(entry.sector) != bool(entry.prices):
                notes.warn("life_cycle.sector and .prices take the plant out of its sector only together.")
            return
        # A model may keep what it needs with a table beside the intensities that stand in for one.
        for name in entry.resources:
            inputs.add((*PATH, "resources", name), PRIMARY_EXERGY, NOT_NEGATIVE)
        if waiting := [key for key in ("resources", "builder", "sector", "prices") if getattr(entry, key)]:
            notes.assume("life_cycle.table", "none", f"the intensities given stand in for {listing(waiting)}")
        if stray := [key for key in ("use", "year", "country", "unit") if getattr(entry, key)]:
            notes.warn(f"life_cycle has no table, so it does not use {listing(stray, 'or')}.")

    def _sector(self, name: str, path: KeyPath) -> int:
        """Editions spell a code in several ways, such as C31-32 and CPA_C31_32."""
        matches = [each for each in self._sectors if each == name]
        if not matches:
            matches = [each for each in self._sectors if fold(each) == fold(name.removeprefix("CPA_"))]
        if len(matches) != 1:
            raise InputError(unknown("sector", name, self._sectors), path)
        index = self._sectors.index(matches[0])
        if self._economy and not self._economy.output[index] > 0:
            self._inputs.notes.warn(
                f"{'.'.join(path)}: the sector {name} has no output in the table, so it counts for no primary exergy."
            )
        return index

    def _sector_of_each(self, key: str, sectors: Mapping[str, str]) -> dict[str, int]:
        return {name: self._sector(sector, (*PATH, key, name)) for name, sector in sectors.items()}

    def _by_sector(self, key: str, measure: Measure) -> dict[int, int]:
        """Each sector under the ``key``, with the place of its amount."""
        places = {}
        for name in getattr(self._entry, key):
            path = (*PATH, key, name)
            sector = self._sector(name, path)
            if sector in places:
                raise InputError("two of these names are the same sector", (*PATH, key))
            places[sector] = self._inputs.add(path, measure, NOT_NEGATIVE)
        return places

    def _shares(self, path: KeyPath) -> dict[int, int | None]:
        """Each supplying sector, with the place of its share unless it supplies all."""
        given = self._inputs.document.at(path)
        if given is None:
            return {}
        if not isinstance(given, dict):
            return {self._sector(given, path): None}
        return {self._sector(name, (*path, name)): self._inputs.add((*path, name), NUMBER, FRACTION) for name in given}
