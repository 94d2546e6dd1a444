"""The contents of a map of station corrections."""

import math
from collections.abc import Sequence

from phaselens.core.stations import Stations
from phaselens.io.read_result import MapLayer
from phaselens.plots.maps.contents import MapContents, MapEvent, MapStation
from phaselens_engine.earth import CalibratedModel
from phaselens_engine.source import look_up_station


def correction_map(
    calibrated: CalibratedModel, wave: str, stations: Stations, events: Sequence[MapEvent], layers: Sequence[MapLayer]
) -> MapContents:
    """Return a map on which a station's residual is its P or S correction, and its id is its name in the model.

    A station that has neither picks of that wave nor a correction for it counts as not picked.
    """
    table, by_station, placed = stations.table(), {one.station: one for one in calibrated.corrections}, {}
    for station_id, *position in zip(*(table[name].tolist() for name in ("id", "latitude", "longitude")), strict=True):
        if (one := look_up_station(by_station, station_id, None)) and math.isfinite(position[0]):
            seconds, pick_count = (one.p_s, one.p_picks) if wave == "P" else (one.s_s, one.s_picks)
            is_known = bool(seconds or pick_count)
            placed[one.station] = MapStation(
                one.station, (position[0], position[1]), True, is_known, seconds if is_known else None, is_known, None
            )
    return MapContents(None, None, list(placed.values()), (), events, layers)
