"""Opens the maps that a model names, and gives their features' properties as tables."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path

from exergon.errors import InputError, KeyPath, listing, unknown
from exergon.reading import schema
from exergon.reading.inputs import Inputs
from exergon.reading.maps.features import Feature, Layer
from exergon.reading.maps.geojson import read_geojson
from exergon.reading.maps.gis_files import companions, read_gis_file
from exergon.reading.table_files import referenced
from exergon.reading.tables import Cell, Layout, Table, fold
from exergon.reading.tables.body import Body, Row
from exergon.reading.tables.cells import Cells, check_size
from exergon.reading.tables.headers import Header

_GEOJSON = (".geojson", ".json")
_SUFFIXES = (*_GEOJSON, ".gpkg", ".shp")
_BOOKKEEPING = {"fid", "ogc fid", "gid", "id", "objectid", "globalid", "shape length", "shape leng", "shape area"}
"""Columns that a GIS adds by itself."""


def is_map(inputs: Inputs, entry: schema.TableFile) -> bool:
    return entry.file is not None and inputs.word(entry.file).lower().endswith(_SUFFIXES)


class MapFiles:
    """Reads each file once, though several sections may name it."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._layers: dict[Path, list[Layer]] = {}

    def layers(self, path: KeyPath) -> list[Layer]:
        """All those of the file that a section names."""
        file = referenced(self._inputs, (*path, "file"))
        if file not in self._layers:
            beside = companions(file)
            self._inputs.sources += beside
            with self._inputs.document.locating((*path, "file")):
                is_geojson = file.suffix.lower() in _GEOJSON
                self._layers[file] = [read_geojson(file)] if is_geojson else read_gis_file(file, beside)
        return self._layers[file]

    def layer(self, path: KeyPath, name: str | None, of_lines: bool) -> Layer:
        """The one of this name, or else the only one with lines, or with points or polygons."""
        layers = self.layers(path)
        if name is not None:
            names = [layer.name for layer in layers if layer.name]
            layers = [layer for layer in layers if fold(layer.name) == fold(self._inputs.word(name))]
            if not layers:
                raise InputError(unknown("layer", name, names), (*path, "layer"))
        shapes = "lines" if of_lines else "points or polygons"
        fitting = [layer for layer in layers if _has(layer, of_lines)]
        if not fitting:
            raise InputError(f"this {'layer' if name else 'map'} has no {shapes}", (*path, "layer" if name else "file"))
        if len(fitting) > 1:
            names = [layer.name for layer in fitting]
            raise InputError(f"the layers {listing(names)} have {shapes}; say which is meant under 'layer'", path)
        return fitting[0]


def _has(layer: Layer, lines: bool) -> bool:
    return any(feature.lines if lines else feature.points or feature.polygons for feature in layer.features)


class FeatureTable(Table):
    """A row for each feature. It has only the properties that one of them has a value for, and those that are ``kept``.

    Tables of the same ``shapes`` of one layer count as one where the columns that nothing used are reported.
    """

    row_word = "feature"

    def __init__(
        self, layer: Layer, features: Sequence[Feature], shapes: str, layout: Layout, kept: Collection[str] = ()
    ) -> None:
        super().__init__(Cells(layer.file, [], []), (), layout, may_be_empty=True)
        self._layer = layer
        self.place = f"{layer.place}, {shapes}"
        wanted = set(map(fold, kept))
        is_kept: dict[str, bool] = {}
        for feature in features:
            for key, cell in feature.properties.items():
                is_kept[key] = is_kept.get(key) or cell != ""
        keys = [key for key, has_value in is_kept.items() if has_value or fold(Header.of(key).name) in wanted]
        check_size(len(keys) * len(features), layer.file)
        self.headings = [Header.of(key) for key in keys]
        self.used = {column for column, key in enumerate(keys) if fold(key) in _BOOKKEEPING}
        self._take(Body([Row(feature.number, _cells(feature, keys)) for feature in features]))

    @property
    def title(self) -> str:
        return self._layer.title


def _cells(feature: Feature, keys: Sequence[str]) -> list[Cell]:
    return [feature.properties.get(key, "") for key in keys]
