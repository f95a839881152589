"""Reads what a hub's carriers are, and how much exergy they have. What the file leaves out is guessed from names."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, OutOfRange
from exergon.hub import schema
from exergon.hub.description import Carrier, Form
from exergon.measures import NUMBER, POSITIVE, TEMPERATURE, ZERO_CELSIUS
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline
from exergon.thermo.exergy import carnot_factor, mean_temperature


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
"""That of heat 0.03 K from the dead state. Costs per unit of less would be mostly round-off."""


def words_of(name: str) -> str:
    """``hotWater_2`` is ``hot water 2``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d_]{3})(?=\d)", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _guesses(name: str) -> list[Usual]:
    """What its words say that it is, the likeliest first. In English the last noun names the thing."""
    text = _SAYS_NOTHING.sub("", words_of(name))
    if _NOT_WHAT_IT_SEEMS.search(text):
        return []
    words = text.split()[::-1]
    named = []
    for word in words:
        named += [usual for usual in _USUAL if _is_among(word, usual.nouns)]
    if named:
        # Of two words for one form, the more special: steam_heat is steam, and hydrogen_gas is hydrogen.
        form = named[0].form
        most_special = next(usual for usual in _USUAL if usual in named and usual.form == form)
        return [most_special, *(usual for usual in named if usual.form != form)]
    for usual in _USUAL:
        if any(_is_among(word, usual.hints) for word in words):
            return [usual]
    return []


def _is_among(word: str, known: str) -> bool:
    """Itself, or its singular."""
    return not {word, word.removesuffix("s")}.isdisjoint(known.split())


class CarrierEntry:
    def __init__(self, timeline: Timeline, name: str, entry: schema.Carrier) -> None:
        self._path = path = ("carriers", name)
        self._period_count = len(timeline.horizon)
        if (entry.temperature is None and entry.return_temperature is not None) or (entry.temperature and entry.exergy):
            raise InputError("give either 'exergy', or a 'temperature' with or without a 'return_temperature'", path)
        guesses = _guesses(name)
        self._usual = guesses[0] if guesses else _UNKNOWN
        self._factor: Series | None = None
        self._supply: Series | None = None
        self._return: Series | None = None
        if entry.exergy is not None:
            self._factor = timeline.series((*path, "exergy"), NUMBER, POSITIVE)
            self._basis = "given"
        elif entry.temperature is not None:
            self._supply = timeline.series((*path, "temperature"), TEMPERATURE, POSITIVE)
            if entry.return_temperature is not None:
                self._return = timeline.series((*path, "return_temperature"), TEMPERATURE, POSITIVE)
            self._basis = "by temperature"
        else:
            if self._usual.celsius is not None:
                assumed = self._usual.celsius + ZERO_CELSIUS
                self._supply = lambda _: np.full(self._period_count, assumed)
            self._basis = self._note_guess(timeline, name, guesses)

    def _note_guess(self, timeline: Timeline, name: str, guesses: list[Usual]) -> str:
        """Returns the basis of its exergy, in words."""
        notes, usual = timeline.inputs.notes, self._usual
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
        return self._supply is not None

    def describe(self, values: Values, dead_state: float) -> Carrier:
        """The dead state is in K."""
        factor = self._exergy_factor(values, dead_state)
        return Carrier(self._form(values, dead_state), factor, self._basis, self._usual.most_energy)

    def _form(self, values: Values, dead_state: float) -> Form:
        if self._usual.form in ("heat", "cooling"):
            return self._usual.form
        if self._supply:
            return "cooling" if self._supply(values).mean() < dead_state else "heat"
        if self._factor and self._factor(values).max() < _MOST_EXERGY_OF_HEAT:
            return "heat"
        return self._usual.form

    def _exergy_factor(self, values: Values, dead_state: float) -> Array:
        if self._factor:
            return self._factor(values)
        if self._supply is None:
            return np.full(self._period_count, self._usual.exergy)
        supply = self._supply(values)
        back = self._return(values) if self._return else supply
        factors: Array = abs(carnot_factor(mean_temperature(supply, back), dead_state))
        if factors.min() < _LEAST_EXERGY:
            raise OutOfRange("at the dead state's temperature this has no exergy to share cost by", self._path)
        return factors
