"""The tooltips of the map's symbols and lines."""

from collections.abc import Iterator

import numpy as np

from phaselens.core.notes import format_lengths
from phaselens.gui.scenes.maps.density_shading import DENSITY_TOOLTIP
from phaselens.gui.scenes.maps.map_scene import MapScene
from phaselens.gui.scenes.tooltips.charts import nearest_on_line
from phaselens.plots.maps.contents import MapStation
from phaselens.plots.maps.polylines import GeoPolylines
from phaselens_engine.arrays import FloatArray

_SYMBOL_PIXELS, _LINE_PIXELS = 7, 5


def map_tooltip(scene: MapScene, pixel: complex) -> str:
    """Return what the map shows at a pixel. Symbols come before lines, and lines before shading."""
    if pixel.imag > scene.viewport.height:
        return scene.legend_tooltip
    symbols = list(_origins(scene, pixel))
    if isinstance(item := scene.item_at(pixel), MapStation):
        symbols.append(scene.describe_station(item))
    elif item and not symbols:
        symbols.append(f"{item.title}\nA double click opens it.")
    shading = DENSITY_TOOLTIP if scene.shading and scene.shading.covers(pixel) else ""
    return "\n\n".join(symbols) or next(_lines(scene, pixel), shading)


def _origins(scene: MapScene, pixel: complex) -> Iterator[str]:
    contents = scene.contents
    names = [(f"Origin {number}", (one.latitude, one.longitude)) for number, one in contents.other_origins]
    names += [("Preferred origin", contents.epicentre)] if contents.epicentre else []
    for (name, (latitude, longitude)), at in zip(names, scene.origin_pixels.tolist(), strict=True):
        if abs(at - pixel) <= _SYMBOL_PIXELS:
            yield f"{name}: latitude {latitude:.3f}°, longitude {longitude:.3f}°"


def _lines(scene: MapScene, pixel: complex) -> Iterator[str]:
    contents = scene.contents
    if contents.ellipse and _passes(scene, contents.ellipse_vectors, pixel):
        axes = f"{format_lengths(contents.ellipse.major_km)} and {format_lengths(contents.ellipse.minor_km)}"
        yield f"The epicentre's {'relative ' * contents.is_relative}error ellipse, with semi-axes of {axes}"
    if contents.trial is not None and len(contents.trial) == 1:
        if abs(scene.viewport.vectors_to_pixels(contents.trial)[0] - pixel) <= _SYMBOL_PIXELS:
            yield "The trial epicentre"
    elif contents.trial is not None and len(contents.trial) and _passes(scene, contents.trial, pixel):
        yield "The trial distance from the station. The epicentre is somewhere on this circle."
    for bearing in contents.bearings:
        if _passes(scene, bearing.line, pixel) or (bearing.half_width_deg and _passes(scene, bearing.wedge, pixel)):
            error = f" ± {bearing.half_width_deg:.0f}° (90%)" if bearing.half_width_deg else ""
            yield f"Back azimuth measured at {bearing.station_id.strip('.')}: {bearing.back_azimuth_deg:.0f}°{error}"


def _passes(scene: MapScene, vectors: FloatArray, pixel: complex) -> bool:
    """Tell whether the line through some places passes near a pixel."""
    lines = GeoPolylines(vectors, np.zeros(len(vectors), np.intp)).pixels_in(scene.viewport).values()
    return any(nearest_on_line(line, pixel)[0] <= _LINE_PIXELS for line in lines if len(line) > 1)
