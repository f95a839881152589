"""Time zones and clock changes. A *wall* time is what a clock shows, in seconds since it showed 1970."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray

from exergon.errors import InputError, unknown
from exergon.reading.tables.stamps import DAY, EPOCH, HOUR, MINUTE, Seconds

Flags = NDArray[np.bool_]

# Between them, these have had the rules of nearly every place that changes its clocks.
_ZONES_THAT_CHANGE = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki", "Europe/Moscow", "Atlantic/Azores"),
    *("America/New_York", "America/Mexico_City", "America/Havana", "America/Santiago", "America/Sao_Paulo"),
    *("Australia/Sydney", "Pacific/Auckland", "Asia/Jerusalem", "Asia/Beirut", "Asia/Tehran", "Africa/Cairo"),
)
_EUROPEAN = {"CET": "Europe/Brussels", "MEZ": "Europe/Berlin", "EET": "Europe/Athens", "WET": "Europe/Lisbon"}
_FIXED = re.compile(r"(?:UTC|GMT)? ?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?|UTC|GMT|Z")
_IN_A_HEADER = re.compile(r"(?<![A-Z])(?:(?:UTC|GMT)(?: ?[-+]\d\d?(?::?\d\d)?)?|(?:CET|MEZ|EET|WET)(?:/\w+)?)(?![A-Z])")
_USUAL_CHANGE = 2 * HOUR
"""When most clocks change, for a table that numbers the hours of a day and names no zone."""


@dataclass(frozen=True)
class Zone:
    name: str
    rules: tzinfo
    may_be_standard_time: bool = False
    """A header's CET is most often the local time, with its summer time, but some mean UTC+1 all year."""

    @classmethod
    def fixed(cls, offset: int) -> Zone:
        rules = timezone(timedelta(seconds=offset))
        return cls(str(rules), rules)

    def offset(self, wall: int, second_pass: bool = False) -> int:
        """Seconds ahead of UTC. In an hour that a change skips or repeats, the second pass has the new offset."""
        moment = (EPOCH + timedelta(seconds=wall)).replace(fold=int(second_pass))
        return round((self.rules.utcoffset(moment) or timedelta()).total_seconds())

    def offsets(self, wall: Seconds, second_pass: bool = False) -> Seconds:
        days, day_of_row = np.unique(wall - wall % DAY, return_inverse=True)
        at_dawn = np.array([self.offset(day - HOUR) for day in days.tolist()], dtype=np.int64)
        at_dusk = np.array([self.offset(day + DAY + HOUR) for day in days.tolist()], dtype=np.int64)
        offsets: Seconds = at_dawn[day_of_row]
        for row in np.flatnonzero((at_dawn != at_dusk)[day_of_row]).tolist():
            offsets[row] = self.offset(int(wall[row]), second_pass)
        return offsets

    def offsets_at(self, instants: Seconds) -> Seconds:
        """The same for times in UTC. Clocks change on a quarter of the hour."""
        quarters, quarter_of_row = np.unique(instants - instants % (15 * MINUTE), return_inverse=True)
        moments = (datetime.fromtimestamp(each, self.rules) for each in quarters.tolist())
        offsets = np.array([(moment.utcoffset() or timedelta()).total_seconds() for moment in moments], dtype=np.int64)
        return offsets[quarter_of_row]

    def in_winter(self, wall: int) -> Zone:
        """Its standard time, all year."""
        return Zone.fixed(min(self.offset(wall), self.offset(wall + 182 * DAY)))


def zone_named(name: str) -> Zone:
    """An IANA name in any case, UTC, or a fixed offset such as UTC+1."""
    if found := _FIXED.fullmatch(name.upper()):
        ahead = int(found["hours"] or 0) * HOUR + int(found["minutes"] or 0) * MINUTE
        if ahead <= 14 * HOUR:
            return Zone.fixed(-ahead if found["sign"] == "-" else ahead)
    if european := _EUROPEAN.get(name.upper().partition("/")[0]):
        return Zone(name, ZoneInfo(european), may_be_standard_time="/" not in name)
    if spelt := _zone_names().get(name.lower().replace(" ", "_")):
        return Zone(spelt, ZoneInfo(spelt))
    fault = unknown("time zone", name, _zone_names().values())
    advice = f"unknown time zone '{name}'; write a name such as Europe/Berlin, or UTC, or an offset such as UTC+1"
    raise InputError(fault if "did you mean" in fault else advice)


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in sorted(available_timezones())}


def zone_in_header(header: str) -> Zone | None:
    """As in ``MTU (CET/CEST)``, ``utc_timestamp`` or ``HourUTC``."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header).upper()
    found = _IN_A_HEADER.search(words)
    return zone_named(found[0]) if found else None


@cache
def _zones_that_change() -> list[Zone]:
    return [Zone(name, ZoneInfo(name)) for name in _ZONES_THAT_CHANGE]


def is_clock_change(wall: int, jump: int) -> bool:
    """Whether somewhere a clock that reached ``wall`` was put on by ``jump`` seconds, or back if that is negative."""
    if abs(jump) != HOUR:
        return False
    hour = min(wall, wall + jump)  # the one that is skipped or repeated

    def jump_at(zone: Zone, moment: int) -> int:
        return zone.offset(moment, second_pass=True) - zone.offset(moment)

    return any(jump_at(zone, hour) == jump == jump_at(zone, hour + HOUR - 1) for zone in _zones_that_change())


def times_through_a_day(midnight: int, count: int, step: int, zone: Zone | None) -> Seconds | None:
    """The times of day at which ``count`` steps start, if they fill this day, which may last 23 or 25 hours."""
    elapsed = np.arange(count, dtype=np.int64) * step
    jump = DAY - count * step
    if jump == 0:
        return elapsed
    if abs(jump) != HOUR:
        return None
    usual = _USUAL_CHANGE + HOUR * (jump < 0)
    for moment in sorted(range(0, DAY + 1, HOUR), key=lambda each: abs(each - usual)):
        hour = midnight + min(moment, moment + jump)
        in_zone = zone is None or zone.offset(hour, second_pass=True) - zone.offset(hour) == jump
        if in_zone and is_clock_change(midnight + moment, jump):
            return elapsed + jump * (elapsed >= moment)
    return None


def second_passes(wall: Seconds, repeated: Flags) -> Flags:
    """Which of the rows in a ``repeated`` hour come after the clock was put back. The rows are in the file's order."""
    second = np.zeros(len(wall), dtype=bool)
    days = wall // DAY
    for day in np.unique(days[repeated]).tolist():
        rows = np.flatnonzero(repeated & (days == day))
        steps_back = np.flatnonzero(np.diff(wall[rows]) <= 0)
        if len(steps_back) == 1:
            second[rows[steps_back[0] + 1 :]] = True
        elif len(steps_back) > 1:  # sorted by the clock, so that each time stands twice in a row
            first_of_each = rows[np.unique(wall[rows], return_index=True)[1]]
            second[np.setdiff1d(rows, first_of_each)] = True
        elif rows[0] == 0 and len(rows) < len(wall):  # the table starts in that hour, and goes on without a gap
            second[rows] = True
    return second
