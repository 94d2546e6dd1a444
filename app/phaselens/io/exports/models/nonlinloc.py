"""The writer of a calibrated model as statements for NonLinLoc's control file."""

import math

from phaselens.core.notes import join_names
from phaselens.io.exports.fixed_columns import lines_to_bytes
from phaselens.io.exports.models.contents import ExportModel, export_stations, highest_km, layers_below
from phaselens.io.exports.station_codes import StationCodeRules
from phaselens.io.exports.station_files import nonlinloc_line

_DENSITY_G_CM3 = 2.7
"""A statement must have a density, on which no travel time depends."""


def nonlinloc_bytes(model: ExportModel, sentences: list[str]) -> bytes:
    """Return LAYER, GTSRCE and LOCDELAY statements. NLLoc subtracts a delay from the pick, so it keeps its sign."""
    stations = export_stations(model, StationCodeRules(64, separator="_"), sentences)
    if unplaced := [station.channel.station for station in stations if not station.position]:
        sentences.append(f"There is no GTSRCE statement for {join_names(unplaced)}, as the coordinates are missing.")
    # Vel2Grid has no speed above the first layer, and its grid must hold every station.
    top_km = math.ceil(max(model.calibrated.datum_km, highest_km(stations), 0))
    lines = [
        "# A velocity model calibrated by Phaselens, for INCLUDE in a NonLinLoc control file.",
        f"# Depths are in km below sea level, and VGGRID may start at {-top_km} km or deeper.",
        "# Make grids for both P and S, and give LOCMETH a negative VpVsRatio, so that the S speeds are used.",
        "",
        "# depth, Vp and its gradient, Vs and its gradient, density and its gradient",
        *(
            f"LAYER {one.top_km - top_km:z8.3f} {one.vp_km_s:6.3f} 0.0 {one.vs_km_s:6.3f} 0.0 {_DENSITY_G_CM3} 0.0"
            for one in layers_below(model.calibrated, top_km)
        ),
    ]
    if placed := [nonlinloc_line(station.channel, station.position) for station in stations if station.position]:
        lines += ["", "# station, latitude, longitude, depth and elevation in km", *placed]
    delays = [
        f"LOCDELAY {station.channel.station:6} {phase} {count:4d} {delay_s:z7.3f}"
        for station in stations
        if (own := station.delays)
        for phase, count, delay_s in (("P", own.p_picks, own.p_s), ("S", own.s_picks, own.s_s))
        if count or delay_s
    ]
    if delays:
        lines += ["", "# station, phase, number of picks, and the seconds that are subtracted from a pick", *delays]
    return lines_to_bytes(lines)
