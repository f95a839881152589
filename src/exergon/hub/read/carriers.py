"""Reads what a hub's carriers are, and how much exergy they have. What the file leaves out is guessed from names."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, OutOfRange
from exergon.hub import schema
from exergon.measures import NUMBER, POSITIVE, TEMPERATURE, ZERO_CELSIUS
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline
from exergon.thermo.exergy import carnot_factor, mean_temperature

Form = Literal["work", "fuel", "heat", "cooling", "unknown"]


@dataclass(frozen=True)
class Usual:
    """A carrier that is known by its ``nouns``, or, in a name that has none, by its ``hints``."""

    name: str
    form: Form
    nouns: str
    hints: str = ""
    exergy: float = 1.0
    """For a fuel, its chemical exergy over its lower heating value (Szargut and others 1988)."""
    celsius: float | None = None
    most_energy: float = 1.0
    """For a fuel, what condensing its flue gas can give: about its higher heating value over its lower."""


_USUAL = (
    Usual("steam", "heat", "steam dampf prozessdampf vapeur vapor vapore", celsius=180.0),
    Usual(
        "cooling",
        "cooling",
        "cooling refrigeration chw coolth kälte kaelte fernkälte kaltwasser chilledwater froid",
        "cool cold chill chilled",
        celsius=7.0,
    ),
    Usual(
        "heat",
        "heat",
        "heat dhw hotwater districtheat spaceheat wasteheat wärme waerme fernwärme fernwaerme nahwärme abwärme "
        "prozesswärme heizwärme raumwärme warmwasser chaleur calor calore varme värme warmte",
        "heating hot warm warmth thermal",
        celsius=80.0,
    ),
    Usual("hydrogen", "fuel", "hydrogen h2 wasserstoff", exergy=0.98, most_energy=1.19),
    Usual(
        "biomass",
        "fuel",
        "biomass wood woodchip chip pellet firewood straw holz biomasse hackschnitzel",
        "bio",
        exergy=1.13,
        most_energy=1.25,  # half of it water
    ),
    Usual(
        "natural gas",
        "fuel",
        "gas naturalgas natgas methane biomethane biogas lng cng ch4 erdgas gaz",
        exergy=1.04,
        most_energy=1.11,
    ),
    Usual(
        "oil or coal",
        "fuel",
        "oil fueloil gasoil diesel biodiesel petrol gasoline kerosene lpg propane coal lignite heizöl öl kohle",
        "fuel biofuel",
        exergy=1.06,
        most_energy=1.11,
    ),
    Usual(
        "electricity",
        "work",
        "electricity elec strom netzstrom électricité electricite electricidad",
        "electric electrical el power work",
    ),
)
_UNKNOWN = Usual("pure exergy", "unknown", "", most_energy=1.11)
_SAYS_NOTHING = re.compile(r"\bheat pumps?\b|\b(from|for|to|of|by|via)\b.*")
"""What a carrier is for, or where it comes from."""
_NOT_WHAT_IT_SEEMS = re.compile(r"\b((flue|exhaust|hot) gas|(thermal|hot) oil|(cooling|cold) (water|tower))\b")
_MOST_EXERGY_OF_HEAT = 0.75
"""That of heat at 900 °C. A carrier that is given less is taken for heat."""
_LEAST_EXERGY = 1e-4


def words_of(name: str) -> str:
    """``hotWater_2`` is ``hot water 2``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d_]{3})(?=\d)", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _guesses(name: str) -> list[Usual]:
    """What its words say that it is, the likeliest first. In English the last noun names the thing."""
    text = _SAYS_NOTHING.sub("", words_of(name))
    if _NOT_WHAT_IT_SEEMS.search(text):
        return []
    words = [{word, word.removesuffix("s")} for word in reversed(text.split())]
    found = [usual for word in words for usual in _USUAL if word & set(usual.nouns.split())]
    if found:
        # Of two words for one form, the more special: steam_heat is steam, and hydrogen_gas is hydrogen.
        alike = [usual for usual in _USUAL if usual in found and usual.form == found[0].form]
        return [alike[0], *(usual for usual in found if usual.form != found[0].form)]
    return [usual for usual in _USUAL if any(word & set(usual.hints.split()) for word in words)][:1]


class CarrierEntry:
    """``basis`` says where its exergy per unit of energy comes from."""

    def __init__(self, timeline: Timeline, name: str, entry: schema.Carrier) -> None:
        self._path = path = ("carriers", name)
        self._count = len(timeline.horizon)
        if (entry.temperature is None and entry.return_temperature is not None) or (entry.temperature and entry.exergy):
            raise InputError("give either 'exergy', or a 'temperature' with or without a 'return_temperature'", path)
        guesses = _guesses(name)
        self.usual = usual = guesses[0] if guesses else _UNKNOWN
        self._factor = None if entry.exergy is None else timeline.series((*path, "exergy"), NUMBER, POSITIVE)
        self._temperatures: tuple[Series, Series] | None = None
        if entry.exergy is None and (entry.temperature is not None or usual.celsius is not None):
            assumed = (usual.celsius or 0.0) + ZERO_CELSIUS
            supply = back = timeline.optional((*path, "temperature"), TEMPERATURE, POSITIVE, assumed)
            if entry.return_temperature is not None:
                back = timeline.series((*path, "return_temperature"), TEMPERATURE, POSITIVE)
            self._temperatures = supply, back
        self.basis = "given" if entry.exergy is not None else "by temperature"
        if entry.exergy is None and entry.temperature is None:
            self.basis = self._note_guess(timeline, name, guesses)

    def _note_guess(self, timeline: Timeline, name: str, guesses: list[Usual]) -> str:
        notes, usual = timeline.inputs.notes, self.usual
        if len(guesses) > 1:
            notes.warn(
                f"By its name {name} could be {usual.name} or {guesses[1].name}, and is taken for {usual.name}. "
                "Give its temperature or exergy under 'carriers'."
            )
        reason = f"taken for {usual.name}, by its name" if guesses else "its name does not say what it is"
        if usual.celsius is not None:
            notes.assume(f"carriers.{name}.temperature", f"{usual.celsius:g} °C", reason)
            return f"assumed at {usual.celsius:g} °C"
        notes.assume(f"carriers.{name}.exergy", f"{usual.exergy:g}", reason)
        return "assumed" if guesses else "unknown"

    @property
    def has_temperature(self) -> bool:
        return self._temperatures is not None

    def form(self, values: Values, dead_state: float) -> Form:
        if self.usual.form in ("heat", "cooling"):
            return self.usual.form
        if self._temperatures:
            return "cooling" if self._temperatures[0](values).mean() < dead_state else "heat"
        if self._factor and self._factor(values).max() < _MOST_EXERGY_OF_HEAT:
            return "heat"
        return self.usual.form

    def exergy_factor(self, values: Values, dead_state: float) -> Array:
        """Per unit of energy, in each period. The dead state is in K."""
        if self._factor:
            return self._factor(values)
        if self._temperatures is None:
            return np.full(self._count, self.usual.exergy)
        supply, back = (each(values) for each in self._temperatures)
        factors: Array = abs(carnot_factor(mean_temperature(supply, back), dead_state))
        if factors.min() < _LEAST_EXERGY:
            raise OutOfRange("at the dead state's temperature this has no exergy to share cost by", self._path)
        return factors
