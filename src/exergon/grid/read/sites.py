"""Reads the points and polygons of a grid's maps: the buildings, the plants and other named places."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError
from exergon.grid import schema
from exergon.grid.maps.geography import HEIGHT
from exergon.grid.maps.joining import Site
from exergon.grid.read.keyed import KeyedTable
from exergon.measures import LENGTH
from exergon.reading.inputs import Inputs
from exergon.reading.maps import systems
from exergon.reading.maps.features import Feature, Layer
from exergon.reading.maps.opening import FeatureTable
from exergon.reading.tables import Layout

_WIDEST = 200e3
"""m from the middle. The plane that touches the earth there shortens a line this far out by 0.05 %."""


class Ground:
    """Gives the vertices of all the grid's maps in the pipes' system, with their metres east and north before that."""

    def __init__(self, inputs: Inputs, layer: Layer, given: str | None) -> None:
        self._layer = layer
        self._is_given = given is not None
        vertices = np.vstack([line for feature in layer.with_lines for line in feature.lines])
        self._origin = np.quantile(vertices[:, :2], 0.5, axis=0, method="lower")
        with inputs.document.locating(("pipes", "file" if given is None else "crs")):
            self.system = systems.system_named(given or layer.crs or "degrees")
            systems.check_fits(self.system, vertices)
        if given is None and layer.crs is None:
            reason = f"{layer.title} names no system, and that is the rule for GeoJSON."
        else:
            reason = "As the model says." if given else f"As {layer.title} says."
        inputs.notes.assume("pipes.crs", self.system.description, reason)

    def placed(self, layer: Layer, features: Sequence[Feature]) -> list[Feature]:
        shapes = [shape for feature in features for shape in feature.shapes]
        if not shapes:
            return list(features)
        try:
            drawn = self._conversion(layer, np.vstack(shapes))(np.vstack(shapes))
            ground = self.system.to_metres(drawn, self._origin)
        except InputError as error:
            raise InputError(error.message, file=layer.place) from None
        ends = np.cumsum([len(shape) for shape in shapes])
        parts = dict(zip(map(id, shapes), np.split(np.hstack([ground, drawn]), ends[:-1]), strict=True))
        placed = [feature.moved(lambda shape: parts[id(shape)]) for feature in features]
        if np.hypot(*ground.T).max() > _WIDEST:
            for feature in placed:
                if any(np.hypot(line[:, 0], line[:, 1]).max() > _WIDEST for line in feature.lines):
                    raise layer.fault(feature.number, systems.too_wide(self.system, _WIDEST / 1000))
        return placed

    def _conversion(self, layer: Layer, vertices: Array) -> Callable[[Array], Array]:
        """A layer that names no system is in degrees if it can be, and otherwise in the pipes' system."""
        is_like_the_pipes = layer.crs == self._layer.crs and (self._is_given or layer.crs is not None)
        if layer is self._layer or is_like_the_pipes:
            own = self.system
        elif layer.crs is not None:
            own = systems.system_named(layer.crs)
        else:
            own = systems.system_named("degrees") if systems.could_be_degrees(vertices) else self.system
        if own.is_in_degrees:
            systems.check_fits(own, vertices)
        return systems.conversion(own, self.system)


def feature_table(
    inputs: Inputs,
    section: str,
    entry: schema.Items,
    layer: Layer,
    features: Sequence[Feature],
    own: Mapping[str, schema.Own],
) -> KeyedTable:
    """Of the lines of a layer, or of its other features."""
    shapes = "lines" if any(feature.lines for feature in features) else "points and polygons"
    layout = Layout(decimal=entry.decimal, has_keys=True, ignore=entry.ignore)
    table = FeatureTable(layer, features, shapes, layout, kept=[each.column for each in own.values()])
    inputs.tables.append(table)
    return KeyedTable(inputs, section, table, own)


def feature_names(table: KeyedTable) -> list[str]:
    """Its name, or else its id; empty where it has neither. OpenStreetMap's ``building`` is a type, and no name."""
    column = table.column("name")
    is_a_type = column is not None and not table.is_own("name") and table.table.headers[column] == "building"
    names = [""] * len(table) if is_a_type else table.texts("name")
    return [name or number for name, number in zip(names, table.texts("id"), strict=True)]


@dataclass(frozen=True)
class Places:
    """The features of one layer that are not lines, with a row of the table and a name for each."""

    layer: Layer
    features: Sequence[Feature]
    table: KeyedTable
    names: Sequence[str]

    def sites(self, ground: Ground, wanted: Collection[str]) -> Iterator[Site]:
        """Those with a name and a shape. A name that comes twice names nothing, and must not be one that is wanted."""
        elevations = self.table.numbers("elevation", LENGTH).tolist()
        rows: dict[str, int | None] = {}
        for row, (name, feature) in enumerate(zip(self.names, self.features, strict=True)):
            if not name or not feature.shapes:
                continue
            if name in rows and name in wanted:
                raise self.table.fault(row, "name", f"two places are called {name}")
            rows[name] = None if name in rows else row
        unique = [row for row in rows.values() if row is not None]
        placed = ground.placed(self.layer, [self.features[row] for row in unique])
        for row, feature in zip(unique, placed, strict=True):
            yield Site(self.names[row], _middle(feature), feature.polygons, elevations[row])


def _middle(feature: Feature) -> Array:
    if not feature.polygons:
        return np.array(feature.points[0][0])
    middle: Array = np.vstack([outline[:-1] for outline, *_ in feature.polygons]).mean(axis=0)
    middle[HEIGHT] = np.nan  # it is as often the roof's as the ground's
    return middle
