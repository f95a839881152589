"""Reads GeoPackages and Shapefiles, with the libraries of the extra ``maps``."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path

from exergon.errors import InputError, missing_extra
from exergon.reading import bundle
from exergon.reading.maps.features import MAX_BYTES, Layer, check_feature_count, layer_of
from exergon.reading.text import read_bytes

_MARKS = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}
"""How each starts. GDAL goes by a file's content, and some of its formats name other files or addresses."""
_NEEDED_BESIDE = (".shx", ".dbf")
_USED_BESIDE = {".shp": (*_NEEDED_BESIDE, ".prj", ".cpg"), ".gpkg": (".gpkg-wal",)}
"""While QGIS has a GeoPackage open, the latest edits are in its write-ahead log."""


def companions(file: Path) -> list[Path]:
    """The files beside it that hold a part of its data."""
    found = []
    for suffix in _USED_BESIDE.get(file.suffix.lower(), ()):
        there = [each for each in map(file.with_suffix, (suffix, suffix.upper())) if bundle.is_file(each)]
        if not there and suffix in _NEEDED_BESIDE:
            raise InputError(f"a Shapefile needs its {file.stem}{suffix} beside it", file=str(file))
        found += there[:1]
    return found


def read_gis_file(file: Path, beside: Sequence[Path]) -> list[Layer]:
    """Its layers that have shapes. They are read from a copy, since a study's workers get only the files' bytes."""
    try:
        import shapely
        from pyogrio.errors import DataLayerError, DataSourceError
    except ImportError:
        raise missing_extra("pyogrio shapely", "maps") from None

    suffix = file.suffix.lower()
    contents = {each.suffix.lower(): read_bytes(each, MAX_BYTES) for each in (file, *beside)}
    if not contents[suffix].startswith(_MARKS[suffix]):
        raise InputError(f"this is not a {'Shapefile' if suffix == '.shp' else 'GeoPackage'}", file=str(file))
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of measures along lines, which are not used
        copy = Path(folder) / f"map{suffix}"
        for ending, data in contents.items():
            copy.with_suffix(ending).write_bytes(data)
        try:
            return _layers(file, copy)
        except (DataSourceError, DataLayerError, shapely.errors.ShapelyError, UnicodeError) as error:
            cause = str(error).replace(str(copy), file.name)
            raise InputError(f"cannot read the map: {cause}", file=str(file)) from None


def _layers(file: Path, copy: Path) -> list[Layer]:
    import pyogrio
    import shapely

    layers = []
    for name, geometry_type in pyogrio.list_layers(copy):
        if geometry_type is None:
            continue
        check_feature_count(pyogrio.read_info(copy, layer=name)["features"], str(file))
        about, _, shapes, columns = pyogrio.raw.read(copy, layer=name, datetime_as_string=True)
        values = dict(zip(about["fields"], (column.tolist() for column in columns), strict=True))
        entries = []
        for row, shape in enumerate(shapely.from_wkb(shapes)):
            geometry = None if shape is None else shapely.geometry.mapping(shape)
            entries.append({"geometry": geometry, "properties": {key: each[row] for key, each in values.items()}})
        layers.append(layer_of(file, name if copy.suffix == ".gpkg" else "", entries, about["crs"]))
    return layers
