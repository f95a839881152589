"""Reads GeoJSON, with the ``crs`` that QGIS and ArcGIS still write for a projected system."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from exergon.errors import InputError
from exergon.reading.maps.features import MAX_BYTES, Layer, layer_of
from exergon.reading.text import read_text


def read_geojson(file: Path) -> Layer:
    try:
        document = json.loads(read_text(file, MAX_BYTES), strict=False)
    except json.JSONDecodeError as error:
        message = f"this is not valid JSON at column {error.colno}: {error.msg}"
        raise InputError(message, file=str(file), line=error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("this is nested too deeply, or has too long a number", file=str(file)) from None
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "Feature":
        return layer_of(file, "", [document], _crs(document, file))
    if kind != "FeatureCollection" or not isinstance(document.get("features"), list):
        message = "this is not GeoJSON: it needs the type FeatureCollection and a list of 'features'"
        raise InputError(message, file=str(file))
    return layer_of(file, "", document["features"], _crs(document, file))


def _crs(document: dict[str, Any], file: Path) -> str | None:
    crs = document.get("crs")
    if crs is None or isinstance(crs, str):
        return crs
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(properties, dict) and "name" in properties:
        return str(properties["name"])
    if isinstance(properties, dict) and "code" in properties:
        return f"EPSG:{properties['code']}"
    raise InputError("its 'crs' has no name, such as EPSG:25832", file=str(file))
