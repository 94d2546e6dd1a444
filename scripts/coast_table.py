"""Makes the map's coasts and borders from Natural Earth: python scripts/coast_table.py countries-10m.json

That file is TopoJSON, from version 2.0.2 of the `world-atlas` package.
"""

import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from phaselens.plots.maps.polylines import STEPS_PER_DEG, TOLERANCES_KM
from phaselens.plots.maps.projection import unit_vectors
from phaselens_engine.earth import EARTH_RADIUS_KM

TARGET = Path(__file__).parents[1] / "resources" / "coasts.npz"
LONGEST_KM = 250
"""A longer stretch keeps a point however straight it is, since the projection will bend it."""


def levels_of(points):
    """By Douglas and Peucker: for each point, the coarsest of the tolerances that keeps it; -1 if none does."""
    km = EARTH_RADIUS_KM * unit_vectors(points[:, 1], points[:, 0])
    weight_km, stack = np.zeros(len(km)), [(0, len(km) - 1, np.inf)]
    weight_km[[0, -1]] = np.inf if np.ptp(km, axis=0).max() > 60 else 1.5 * np.ptp(km, axis=0).max()
    while stack:
        first, last, most_km = stack.pop()
        if last - first > 1:
            chord, inner = km[last] - km[first], km[first + 1 : last] - km[first]
            along = np.clip(inner @ chord / max(chord @ chord, 1e-9), 0, 1)
            off_km = np.linalg.norm(inner - along[:, None] * chord, axis=1)
            is_long = np.linalg.norm(chord) > LONGEST_KM
            at = (first + last) // 2 if is_long and off_km.max() < TOLERANCES_KM[-1] else first + 1 + off_km.argmax()
            weight_km[at] = np.inf if is_long else min(off_km.max(), most_km)
            stack += [(first, at, weight_km[at]), (at, last, weight_km[at])]
    return np.searchsorted(TOLERANCES_KM, weight_km) - 1


def packed(name, lines):
    """Each point as a step from the one before, which compresses well."""
    kept = [(line[levels >= 0], levels[levels >= 0]) for line in lines if ((levels := levels_of(line)) >= 0).sum() > 1]
    points = np.rint(np.concatenate([line for line, _ in kept]) * STEPS_PER_DEG).astype(np.int32)
    steps = np.diff(points, axis=0, prepend=np.zeros((1, 2), np.int32))
    return {
        f"{name}_steps": steps.T.copy().astype("<i4").view(np.uint8).reshape(2, -1, 4).transpose(2, 0, 1).copy(),
        f"{name}_levels": np.concatenate([levels for _, levels in kept]).astype(np.uint8),
        f"{name}_counts": np.array([len(line) for line, _ in kept], np.int32),
    }


def rings_of(collection):
    shapes = [shape for shape in collection["geometries"] if shape["type"]]
    polygons = [p for shape in shapes for p in ([shape["arcs"]] if shape["type"] == "Polygon" else shape["arcs"])]
    return [ring for polygon in polygons for ring in polygon]


if __name__ == "__main__":
    atlas = json.loads(Path(sys.argv[1]).read_text())
    scale, shift = atlas["transform"]["scale"], atlas["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in atlas["arcs"]]
    coasts = [
        np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in ring])
        for ring in rings_of(atlas["objects"]["land"])
    ]
    uses = Counter(max(n, ~n) for ring in rings_of(atlas["objects"]["countries"]) for n in ring)
    borders = [arcs[n] for n, count in uses.items() if count > 1]
    np.savez_compressed(TARGET, **packed("coasts", coasts), **packed("borders", borders))
