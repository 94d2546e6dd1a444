"""The reader of GeoJSON (RFC 7946), whose shapes are drawn on the map."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from phaselens.core.errors import InputError, error_reason
from phaselens.core.notes import Note
from phaselens.io.read_result import MapLayer, ReadResult
from phaselens_engine.arrays import FloatArray

_NESTING = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}
"""How many lists deep each type of geometry has its positions."""
_TYPE = re.compile(rb'"type"\s*:\s*"(Feature|FeatureCollection|GeometryCollection|(Multi)?(Point|LineString|Polygon))"')
_GEOGRAPHIC_SYSTEMS = ("CRS84", "4326", "4269", "4258", "4283", "4167", "4979")
"""The codes of WGS 84, and of the datums that are within a few metres of it."""


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether the file is GeoJSON."""
    return head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") and bool(_TYPE.search(head))


def scan(path: Path) -> ReadResult:
    """Read the file as a layer of the map."""
    note = Note("assumed", "GeoJSON is drawn on the map, and gives no events or stations")
    return ReadResult(layers=[read_layer(path)], notes=[note])


def read_layer(path: Path) -> MapLayer:
    """Return the file's points and lines, or raise an InputError, whose message does not name the file."""
    try:
        document = json.loads(path.read_bytes())
        system = str((document.get("crs") or {}).get("properties", {}).get("name", "CRS84"))
        shapes = list(_shapes(document))
    except OSError as error:
        raise InputError(error_reason(error)) from None
    except json.JSONDecodeError as error:
        raise InputError(f"it is not GeoJSON: {error.msg.lower()} on line {error.lineno}") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError("it is not GeoJSON, or a shape's coordinates are not lists of numbers") from None
    if not system.endswith(_GEOGRAPHIC_SYSTEMS):
        raise InputError(f"its coordinates are in {system[:60]}; save it in longitude and latitude (WGS 84)")
    if not shapes:
        raise InputError("it holds no points, lines or polygons")
    if not all(rows.shape[1:] == (2,) and (np.abs(rows) <= (360, 90)).all() for _, rows in shapes):
        raise InputError("its positions must be a longitude and then a latitude, in degrees")
    points = np.concatenate([np.zeros((0, 2)), *(rows for type_name, rows in shapes if type_name.endswith("Point"))])
    return MapLayer(path, [rows for type_name, rows in shapes if not type_name.endswith("Point")], points)


def _shapes(node: Any) -> Iterator[tuple[str, FloatArray]]:
    """Yield the geometry type and the positions of each shape. A feature may have no geometry."""
    type_name = node and node["type"]
    if type_name in _NESTING:
        parts = [[node["coordinates"]] if type_name == "Point" else node["coordinates"]] if node["coordinates"] else []
        for _ in range(_NESTING[type_name] - 1):
            parts = [inner for part in parts for inner in part]
        yield from ((type_name, np.array([position[:2] for position in part], float)) for part in parts if part)
    elif type_name:
        members = {"Feature": "geometry", "FeatureCollection": "features", "GeometryCollection": "geometries"}[
            type_name
        ]
        for member in [node[members]] if type_name == "Feature" else node[members]:
            yield from _shapes(member)
