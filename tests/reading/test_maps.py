"""Map files and their systems of coordinates, against pyproj's geodesics and GDAL's files."""

import json
import sys

import drawings
import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from drawings import line, point
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import exergon
from exergon.errors import InputError
from exergon.reading.maps import features, systems
from exergon.reading.maps.geojson import read_geojson

STREET = [line("main", (0, 0), (300, 400), (300, 900)), point("plant", 0, 0), point("house", 300.1, 900)]
"""1,000 m long."""


def into(crs, longitude, latitude):
    """From metres east and north of a place."""
    local = pyproj.CRS(proj="aeqd", lon_0=longitude, lat_0=latitude, ellps="WGS84")
    target = pyproj.CRS(crs)
    to_degrees = pyproj.Transformer.from_crs(local, local.geodetic_crs, always_xy=True).transform
    return lambda x, y: pyproj.Transformer.from_crs(4326, target, always_xy=True).transform(*to_degrees(x, y))


@pytest.fixture
def without_the_extra(monkeypatch):
    def hide():
        for name in ("pyproj", "shapely", "pyogrio"):
            monkeypatch.setitem(sys.modules, name, None)

    return hide


def length(file):
    return exergon.run(file).metrics["pipes.main.length"]


@pytest.mark.parametrize(
    ("crs", "place", "is_known", "within"),
    [
        (None, (10, 50), True, 1e-6),
        (None, (179.998, -17), True, 1e-6),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", (15, 78), True, 1e-6),
        ("urn:ogc:def:crs:EPSG::3857", (25, 60), True, 1e-6),
        ("http://www.opengis.net/def/crs/EPSG/0/25832", (10, 50), True, 4e-4),
        ("EPSG:2263", (-74, 40.7), True, 1e-4),
        ("EPSG:3395", (25, 60), False, 1e-6),
        ("EPSG:3435", (-87.7, 41.9), False, 1e-5),
        ("EPSG:27572", (2.3, 48.8), False, 1e-4),
    ],
)
def test_lengths_are_those_on_the_ground(tmp_path, without_the_extra, crs, place, is_known, within):
    drawings.save(tmp_path / "map.geojson", STREET, crs, into(crs or 4326, *place))
    file = drawings.model(tmp_path)
    if not is_known:
        assert length(file) == approx(1000, rel=within)
    without_the_extra()
    if is_known:
        assert length(file) == approx(1000, rel=within)
    else:
        with pytest.raises(InputError, match="needs pyproj; install Exergon's extra 'maps'"):
            length(file)


def test_the_known_systems_have_their_units():
    for codes, factor in ((systems.METRES, 1), (systems.FEET, 0.3048), (systems.DEGREES, np.pi / 180)):
        for code in codes:
            assert pyproj.CRS(code).axis_info[0].unit_conversion_factor == approx(factor, rel=3e-6), code


@pytest.mark.parametrize(
    ("crs", "scale", "message"),
    [
        (None, 1, "not longitudes and latitudes; give the pipes a 'crs'"),
        (None, 0.05, "read as degrees .* more than 200 km"),
        (drawings.UTM, 1e-5, "look like degrees"),
        ("EPSG:99999", 1, "EPSG:99999 is not known"),
    ],
)
def test_coordinates_that_do_not_fit_their_system_are_refused(tmp_path, crs, scale, message):
    drawings.save(tmp_path / "map.geojson", STREET, crs, lambda x, y: (x * scale, y * scale))
    with pytest.raises(InputError, match=message):
        length(drawings.model(tmp_path))
    if scale > 0.01:
        assert length(drawings.model(tmp_path, {"crs": "ft"})) == approx(304.8 * scale)


def test_buildings_in_another_system_meet_the_pipes(tmp_path):
    drawings.save(tmp_path / "map.geojson", STREET[:2], drawings.UTM, into(25832, 10, 50))
    house = point("house", 300, 900, **{"demand [kW]": 30})
    drawings.save(tmp_path / "houses.geojson", [house], None, into(4326, 10, 50))
    exergon.run(drawings.model(tmp_path, consumers={"file": "houses.geojson"}), out=tmp_path / "out")
    about, _, shapes, _ = pyogrio.raw.read(tmp_path / "out" / "results.geojson", where="kind = 'consumer'")
    assert about["crs"] == "EPSG:25832"
    assert shapely.from_wkb(shapes[0]).coords[0] == approx(into(25832, 10, 50)(300, 900), abs=1e-3)


def write_layer(file, layer, shapes, crs=3857, **columns):
    move = into(crs, 25, 60)
    shapes = [shapely.transform(shape, lambda xy: np.column_stack(move(*xy.T))) for shape in shapes]
    values = [np.array(each, dtype=object if isinstance(each[0], str) else float) for each in columns.values()]
    options = {"layer": layer, "crs": f"EPSG:{crs}", "geometry_type": shapes[0].geom_type}
    pyogrio.raw.write(str(file), shapely.to_wkb(shapes), values, list(columns), **options)


@pytest.mark.parametrize("names", [["town.gpkg"] * 3, ["pipes.shp", "houses.shp", "plants.shp"]])
def test_geopackages_and_shapefiles(tmp_path, without_the_extra, names):
    pipes, houses, plants = names
    street = shapely.MultiLineString([STREET[0]["geometry"]["coordinates"]])
    write_layer(tmp_path / pipes, "pipes", [street], name=["main"], d_innen=[54.5])
    write_layer(tmp_path / houses, "houses", [shapely.box(295, 898, 310, 910)], name=["Müller"], last=[40])
    write_layer(tmp_path / plants, "plants", [shapely.Point(0, 0)], name=["plant"])
    of_pipes = {"file": pipes, "columns": {"diameter": {"column": "d_innen", "unit": "mm"}}}
    consumers = {"file": houses, "columns": {"demand": {"column": "last", "unit": "kW"}}}
    if pipes == houses:
        with pytest.raises(InputError, match=r"the layers .* have points or polygons; say which"):
            exergon.run(drawings.model(tmp_path, of_pipes, consumers))
        file = drawings.model(tmp_path, of_pipes, consumers | {"layer": "Houses"})
    else:
        file = drawings.model(tmp_path, of_pipes, consumers, nodes={"file": plants})
    result = exergon.run(file)
    assert result.metric("pipes.main.diameter").value == approx(0.0545)
    assert result.metrics["pipes.main.length"] == approx(1000, rel=1e-6)
    assert result.metrics["consumers.Müller.demand"] == 40
    (tmp_path / pipes).write_bytes((tmp_path / pipes).read_bytes()[:90])
    with pytest.raises(InputError, match="cannot read the map"):
        exergon.run(file)
    (tmp_path / pipes).write_text("name,length\n")
    with pytest.raises(InputError, match="this is not a"):
        exergon.run(file)
    without_the_extra()
    with pytest.raises(InputError, match="extra 'maps'"):
        exergon.run(file)


def test_the_limits(tmp_path, monkeypatch):
    drawings.save(tmp_path / "map.geojson", STREET)
    for limit, message in (("MAX_VERTICES", "at most 2 vertices"), ("MAX_FEATURES", "at most 2 features")):
        monkeypatch.setattr(features, limit, 2)
        with pytest.raises(InputError, match=message):
            read_geojson(tmp_path / "map.geojson")


ANYTHING = st.recursive(st.none() | st.floats() | st.integers() | st.text(max_size=2), st.lists, max_leaves=8)
TYPES = st.sampled_from(["Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", None])


@settings(max_examples=100, deadline=None, derandomize=True)
@given(TYPES, ANYTHING, ANYTHING)
def test_any_geometry_is_read_or_refused_by_its_number(tmp_path_factory, kind, coordinates, value):
    file = tmp_path_factory.getbasetemp() / "any.geojson"
    file.write_text(json.dumps(drawings.feature(kind, coordinates, name=value)))
    try:
        [found] = read_geojson(file).features
    except InputError as error:
        assert "feature 1" in str(error)
    else:
        assert all(shape.shape[1] == 3 and np.isfinite(shape[:, :2]).all() for shape in found.shapes)
