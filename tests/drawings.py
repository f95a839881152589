"""Maps for tests, and grids that are read from them."""

import json

import grids

import exergon

UTM = "urn:ogc:def:crs:EPSG::25832"
ORIGIN = (500_000, 5_540_000)
"""On the zone's central meridian."""


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def line(name, *vertices, **properties):
    return feature("LineString", list(vertices), name=name, **properties)


def point(name, *vertex, **properties):
    return feature("Point", vertex, name=name, **properties)


def box(name, west, south, east, north, **properties):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return feature("Polygon", [corners], name=name, **properties)


def moved(coordinates, move):
    if coordinates and isinstance(coordinates[0], int | float):
        return [*move(*coordinates[:2]), *coordinates[2:]]
    return [moved(each, move) for each in coordinates]


def in_utm(x, y):
    return x + ORIGIN[0], y + ORIGIN[1]


def save(file, features, crs=UTM, move=in_utm):
    features = json.loads(json.dumps(features))
    for geometry in filter(None, (each["geometry"] for each in features)):
        geometry["coordinates"] = moved(geometry["coordinates"], move)
    head = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    file.write_text(json.dumps({"type": "FeatureCollection", **head, "features": features}), encoding="utf-8")


def model(folder, pipes=None, consumers=None, **sections):
    """Of map.geojson, with a plant and a house."""
    file = grids.write(folder, [], consumers or {"house": {"demand": "100 kW"}}, **sections)
    entries = json.loads(file.read_text())
    entries["pipes"] = {"file": "map.geojson", **(pipes or {})}
    entries["defaults"]["pipes"].setdefault("diameter", "80 mm")
    file.write_text(json.dumps(entries, indent=1))
    return file


def run(folder, features, crs=UTM, move=in_utm, out=None, **sections):
    save(folder / "map.geojson", features, crs, move)
    return exergon.run(model(folder, **sections), out=out)


def by_name(result, table, column):
    columns = result.lists(table)
    return dict(zip(columns["name"], columns[column], strict=True))
