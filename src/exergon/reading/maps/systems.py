"""Systems of coordinates, and how their numbers become metres on the ground.

The usual ones are known here, so that GeoJSON needs no extra. Any other is left to pyproj.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError

EQUATOR_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3
"""Of the ellipsoid WGS 84. Those of other datums give the same lengths within 0.02 %."""
_FOOT = 0.3048
"""m. The US survey foot is two millionths longer."""

WGS_84 = 4326
DEGREES = frozenset({WGS_84, 4979, 4258, 4269, 4283, 4490, 4612, 4617, 4674, 6318, 6668, 7844})
"""The EPSG codes of WGS 84, and of datums that lie within about 2 m of it."""
WEB_MERCATOR = frozenset({3857, 3785, 900913, 102100})
_UTM = (range(32601, 32661), range(32701, 32761), range(25828, 25838), range(26901, 26924), range(7849, 7857))
_NATIONAL = (2056, 21781, 2154, 2180, 2193, 3006, 3067, 3301, 4647, 5514, 27700, 28992, 31287, 31370)
_GAUSS_KRUEGER = (*range(31254, 31260), *range(31466, 31470))
METRES = frozenset({*_NATIONAL, *_GAUSS_KRUEGER}.union(*_UTM))
FEET = frozenset(range(2222, 2290))
"""State planes of the USA. These and the systems in metres are true to about 0.1 % where they are meant for."""
_PLAIN_UNITS = {"m": 1.0, "ft": _FOOT}

_EPSG_CODE = re.compile(r"(?i)(?:(?:urn:\S*|http\S*/)?(?:EPSG|ESRI)[:/](?:[\d.]*[:/])? ?)?(\d{4,6})")
_MEND = "give the pipes a 'crs': a code such as EPSG:25832, or m or ft for a plan that is true to scale"


@dataclass(frozen=True)
class System:
    name: str
    """A code such as EPSG:25832, or a whole definition; empty for a plan that has only a unit."""
    description: str
    unit: float = 1.0
    """The metres in one unit of a height, and of x and y if they are true to scale."""
    to_degrees: Callable[[Array], Array] | None = None
    """Gives longitudes and latitudes, where x and y are not taken as true to scale."""
    is_in_degrees: bool = False

    def to_metres(self, vertices: Array, origin: Array) -> Array:
        """East and north of the ``origin``, on the plane that touches the earth there."""
        if self.to_degrees is None:
            return (vertices[:, :2] - origin[:2]) * self.unit
        centre = self.to_degrees(origin[None, :2])
        offsets = _from_earths_centre(self.to_degrees(vertices[:, :2])) - _from_earths_centre(centre)
        longitude, latitude = np.radians(centre[0])
        east = [-np.sin(longitude), np.cos(longitude), 0.0]
        north = [-np.sin(latitude) * np.cos(longitude), -np.sin(latitude) * np.sin(longitude), np.cos(latitude)]
        return np.column_stack([offsets @ east, offsets @ north])


def _from_earths_centre(degrees: Array) -> Array:
    longitude, latitude = np.radians(degrees.T)
    normal = EQUATOR_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    from_axis = normal * np.cos(latitude)
    above_equator = normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
    return np.column_stack([from_axis * np.cos(longitude), from_axis * np.sin(longitude), above_equator])


def _from_web_mercator(vertices: Array) -> Array:
    x, y = vertices.T / EQUATOR_RADIUS
    degrees: Array = np.degrees(np.column_stack([x, 2 * np.arctan(np.tanh(y / 2))]))
    return degrees


def could_be_degrees(vertices: Array) -> bool:
    return bool((abs(vertices[:, :2]) <= [360, 90]).all())


def check_fits(system: System, vertices: Array) -> None:
    """A file whose system was assigned, and not converted to, would give absurd lengths."""
    if system.is_in_degrees and not could_be_degrees(vertices):
        raise InputError(f"the coordinates are not longitudes and latitudes; {_MEND}")
    if system.name and not system.is_in_degrees and could_be_degrees(vertices):
        spread = np.ptp(vertices[:, :2], axis=0).max()
        if spread < 1:
            raise InputError(f"the coordinates look like degrees, and not like {system.description}; {_MEND}")


def too_wide(system: System, kilometres: float) -> str:
    return (
        f"read as {system.description}, this lies more than {kilometres:g} km from the middle of the map. "
        f"Move it, or if the coordinates are something else, {_MEND}"
    )


def system_named(text: str) -> System:
    text = text.strip()
    if text.lower() in _PLAIN_UNITS:
        return System("", f"a plan in {text.lower()}", _PLAIN_UNITS[text.lower()])
    found = _EPSG_CODE.fullmatch(text)
    code = int(found[1]) if found else None
    if re.fullmatch(r"(?i)\S*CRS:?84h?|degrees|WGS ?84", text):
        code = WGS_84
    name = f"EPSG:{code}"
    if code in DEGREES:
        return System(name, f"degrees ({name})", to_degrees=lambda degrees: degrees, is_in_degrees=True)
    if code in WEB_MERCATOR:
        return System("EPSG:3857", "Web Mercator (EPSG:3857)", to_degrees=_from_web_mercator)
    if code in METRES:
        return System(name, f"metres ({name})")
    if code in FEET:
        return System(name, f"feet ({name})", _FOOT)
    return _from_pyproj(text)


def _pyproj(purpose: str, otherwise: str) -> Any:
    try:
        import pyproj
    except ImportError:
        raise InputError(f"{purpose} needs pyproj; install Exergon's extra 'maps', or {otherwise}") from None
    return pyproj


def _from_pyproj(text: str) -> System:
    shown = text[:60]
    pyproj = _pyproj(f"the system {shown}", "save the map as EPSG:4326, or give the pipes 'crs: m' or 'crs: ft'")
    try:
        if text.startswith("+") or "proj=" in text:
            raise InputError(f"a PROJ string, which can name other files, is not read; {_MEND}")
        crs = pyproj.CRS(text)
        if not crs.is_geographic and not crs.is_projected:
            raise InputError(f"the system {crs.name} does not say where on the earth it is; {_MEND}")
        to_own_datum = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"the system {shown} is not known; {_MEND}") from None
    authority = crs.to_authority()
    if crs.to_epsg() in DEGREES | WEB_MERCATOR | METRES | FEET:  # a Shapefile spells out even the usual ones
        return system_named(str(crs.to_epsg()))
    degrees_per_unit = np.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)  # France's old one has grads

    def to_degrees(vertices: Array) -> Array:
        degrees: Array = np.column_stack(to_own_datum.transform(*vertices.T.tolist())) * degrees_per_unit
        if not np.isfinite(degrees).all():
            raise InputError(f"the coordinates lie outside the system {crs.name}; {_MEND}")
        return degrees

    height = crs.axis_info[-1]
    unit = height.unit_conversion_factor if crs.is_projected or height.direction == "up" else 1.0
    return System(":".join(authority) if authority else crs.to_wkt(), crs.name, unit, to_degrees, crs.is_geographic)


def conversion(source: System, target: System) -> Callable[[Array], Array]:
    """From the vertices of one system to those of another."""
    if source.name == target.name and source.unit == target.unit:
        return lambda vertices: vertices
    mismatch = f"this is in {source.description}, but the pipes are in {target.description}"
    if not source.name or not target.name:
        raise InputError(f"{mismatch}; save both in one system")
    pyproj = _pyproj(f"{mismatch}. To convert it", "save both in one system")
    transformer = pyproj.Transformer.from_crs(source.name, target.name, always_xy=True)

    def convert(vertices: Array) -> Array:
        x, y = transformer.transform(*vertices[:, :2].T.tolist())
        if not np.isfinite([x, y]).all():
            raise InputError(f"{mismatch}, which does not reach that far")
        return np.column_stack([x, y, vertices[:, 2] * source.unit / target.unit])

    return convert
