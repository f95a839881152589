"""Writes a grid's results as GeoJSON, in the coordinates that it was drawn in."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TextIO

import numpy as np

from exergon.arrays import Array
from exergon.grid.description import Grid
from exergon.grid.maps.geography import DRAWN, HEIGHT, Event, Geography
from exergon.result import Result, plain_list

_DEFAULT_CRS = "EPSG:4326"
_NOT_WRITTEN = ("state", "x", "y")
_Entry = dict[str, Any]


def write_geojson(result: Result, file: TextIO) -> None:
    """A feature a line, as QGIS writes it."""
    grid: Grid = result.subject.grid
    assert grid.geography
    head: _Entry = {"type": "FeatureCollection", "name": "results"}
    if grid.geography.crs not in ("", _DEFAULT_CRS):
        authority, _, code = grid.geography.crs.partition(":")
        name = f"urn:ogc:def:crs:{authority}::{code}" if code.isdecimal() else grid.geography.crs
        head["crs"] = {"type": "name", "properties": {"name": name}}
    file.write(json.dumps(head).removesuffix("}") + ', "features": [')
    for number, feature in enumerate(_features(result, grid, grid.geography)):
        file.write(("," if number else "") + "\n" + json.dumps(feature, ensure_ascii=False, allow_nan=False))
    file.write("\n]}\n")


def _features(result: Result, grid: Grid, geography: Geography) -> Iterator[_Entry]:
    """Flows, temperatures and pressures are the peak period's, and bills those of all periods."""
    for route, number, row in zip(geography.routes, geography.features, _rows(result, "peak_pipes"), strict=True):
        yield _feature("pipe", _line(route), {**row, "feature": number})
    nodes = _rows(result, "peak_nodes")
    for vertex, row in zip(geography.nodes, nodes, strict=True):
        yield _feature("node", _point(vertex), row)
    for node, row in zip(grid.consumers.nodes.tolist(), _rows(result, "bills"), strict=False):  # electricity is last
        yield _feature("consumer", _site(geography, row["name"], node), nodes[node] | row)
    for source, row in zip(grid.feeders, _rows(result, "producers"), strict=False):  # stores are last
        yield _feature("producer", _site(geography, row["node"], source.node), row)
    for route in geography.left_out:
        yield _feature("finding", _line(route), {"finding": Event.UNCONNECTED})
    for each in geography.findings:
        about = {"name": each.name, "finding": each.event, "other": each.other, "gap [m]": each.gap}
        yield _feature("finding", _point(each.vertex), about)


def _rows(result: Result, table: str) -> list[_Entry]:
    """With each unit in its column's name."""
    columns = {}
    for key, values in result.columns(table).items():
        if key not in _NOT_WRITTEN:
            unit = result.unit_of(table, key)
            columns[f"{key} [{unit}]" if unit else key] = plain_list(values)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _feature(kind: str, geometry: _Entry, properties: Mapping[str, Any]) -> _Entry:
    return {"type": "Feature", "properties": {"kind": kind, **properties}, "geometry": geometry}


def _positions(vertices: Array) -> Sequence[Any]:
    has_heights = np.isfinite(vertices[:, HEIGHT]).all()
    positions: list[Any] = vertices[:, DRAWN.start : HEIGHT + 1 if has_heights else HEIGHT].tolist()
    return positions


def _line(route: Array) -> _Entry:
    return {"type": "LineString", "coordinates": _positions(route)}


def _point(vertex: Array) -> _Entry:
    return {"type": "Point", "coordinates": _positions(vertex[None])[0]}


def _site(geography: Geography, name: str, node: int) -> _Entry:
    """Its footprint, or else its node."""
    if polygons := geography.footprints.get(name):
        return {"type": "MultiPolygon", "coordinates": [list(map(_positions, rings)) for rings in polygons]}
    return _point(geography.nodes[node])
