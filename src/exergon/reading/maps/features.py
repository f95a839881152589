"""What a map file holds, whatever its format."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError
from exergon.reading.tables import Cell

MAX_BYTES = 100 * 2**20
MAX_FEATURES = 200_000
MAX_VERTICES = 3_000_000
_DEEPEST_COLLECTION = 5


@dataclass
class Feature:
    """Each array has a row for each vertex: x, y and z, which is NaN where there is none."""

    number: int
    """From 1, in the order of its layer."""
    properties: Mapping[str, Cell]
    lines: list[Array] = field(default_factory=list)
    points: list[Array] = field(default_factory=list)
    polygons: list[list[Array]] = field(default_factory=list)
    """Each has its outline, and then its holes."""

    @property
    def shapes(self) -> list[Array]:
        return [*self.lines, *self.points, *(ring for rings in self.polygons for ring in rings)]

    def moved(self, move: Callable[[Array], Array]) -> Feature:
        polygons = [list(map(move, rings)) for rings in self.polygons]
        return replace(self, lines=list(map(move, self.lines)), points=list(map(move, self.points)), polygons=polygons)


@dataclass(frozen=True)
class Layer:
    file: Path
    name: str
    """Empty in a file that can have only one."""
    features: Sequence[Feature]
    crs: str | None
    """As the file gives it: a code such as EPSG:25832, or a whole definition."""

    @property
    def place(self) -> str:
        return f"{self.file}, layer {self.name}" if self.name else str(self.file)

    @property
    def title(self) -> str:
        return f"{self.file.name}, layer {self.name}" if self.name else self.file.name

    @property
    def with_lines(self) -> list[Feature]:
        return [feature for feature in self.features if feature.lines]

    @property
    def without_lines(self) -> list[Feature]:
        return [feature for feature in self.features if not feature.lines]

    def fault(self, number: int, message: str) -> InputError:
        return InputError(message, file=f"{self.place}, feature {number}")


def check_feature_count(count: int, place: str) -> None:
    if count > MAX_FEATURES:
        raise InputError(f"a map can have at most {MAX_FEATURES:,} features in a layer", file=place)


def layer_of(file: Path, name: str, entries: Sequence[Any], crs: str | None) -> Layer:
    """``entries`` are features as GeoJSON has them."""
    features: list[Feature] = []
    layer = Layer(file, name, features, crs)
    check_feature_count(len(entries), layer.place)
    vertices = 0
    for number, entry in enumerate(entries, 1):
        try:
            features.append(_feature(number, entry))
        except InputError as error:
            raise layer.fault(number, error.message) from None
        vertices += sum(map(len, features[-1].shapes))
        if vertices > MAX_VERTICES:
            raise InputError(f"a map can have at most {MAX_VERTICES:,} vertices in a layer", file=layer.place)
    return layer


def _feature(number: int, entry: Any) -> Feature:
    if not isinstance(entry, dict) or not entry.keys() & {"geometry", "properties"}:
        raise InputError("expected a feature, with a 'geometry' and 'properties'")
    properties = entry.get("properties") or {}
    if not isinstance(properties, dict):
        raise InputError("its 'properties' must be names with values")
    feature = Feature(number, {key.strip(): _cell(value) for key, value in properties.items()})
    _add_geometry(feature, entry.get("geometry"), depth=0)
    return feature


def _cell(value: Any) -> Cell:
    if value is None or value == "NULL" or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, list | dict):
        return json.dumps(value)
    return str(value).strip()  # a whole number too, since a float would round a long id


def _add_geometry(feature: Feature, geometry: Any, depth: int) -> None:
    if geometry is None:
        return
    if not isinstance(geometry, dict) or depth > _DEEPEST_COLLECTION:
        raise InputError("its 'geometry' must have a 'type' and 'coordinates'")
    kind = str(geometry.get("type"))
    if kind == "GeometryCollection":
        for inner in _listed(geometry.get("geometries")):
            _add_geometry(feature, inner, depth + 1)
        return
    if kind.removeprefix("Multi") not in ("Point", "LineString", "Polygon"):
        raise InputError(f"its geometry is a '{kind}', but only points, lines and polygons are read")
    coordinates = _listed(geometry.get("coordinates"))
    for part in filter(None, map(_listed, coordinates if kind.startswith("Multi") else [coordinates])):
        if kind.endswith("Point"):
            feature.points.append(_vertices([part], least=1))
        elif kind.endswith("LineString"):
            feature.lines.append(_vertices(part, least=2))
        else:
            feature.polygons.append([_closed(_vertices(_listed(ring), least=3)) for ring in part])


def _listed(value: Any) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise InputError("its coordinates are missing, or not nested as its type needs")
    return value


def _vertices(positions: Sequence[Any], least: int) -> Array:
    """A fourth number, which is a measure along a line, is left out."""
    if len(positions) < least:
        raise InputError(f"this shape needs at least {least} vertices")
    rows = [(*_listed(position), None, None, None)[:3] for position in positions]
    try:
        vertices = np.array(rows, dtype=float)
    except (ValueError, TypeError, OverflowError):
        raise InputError("each of its vertices must be two or three numbers") from None
    if vertices.ndim != 2 or not (abs(vertices[:, :2]) < 1e10).all():
        raise InputError("each of its vertices must be two or three numbers")
    return vertices


def _closed(ring: Array) -> Array:
    return ring if (ring[0, :2] == ring[-1, :2]).all() else np.vstack([ring, ring[:1]])
