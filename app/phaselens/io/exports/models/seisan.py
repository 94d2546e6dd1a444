"""The writer of a calibrated model as SEISAN's STATION0.HYP: options, stations, layers and a control line."""

import math
import re
from collections.abc import Sequence

from phaselens.core.errors import InputError
from phaselens.core.notes import join_names
from phaselens.io.exports.fixed_columns import float_field, lines_to_bytes, to_ascii
from phaselens.io.exports.models.contents import ExportModel, ExportStation, export_stations, highest_km, layers_below
from phaselens.io.exports.station_codes import StationCodeRules
from phaselens.io.exports.station_files import seisan_line
from phaselens_engine.earth import CalibratedModel

_MANTLE_VP_KM_S = 7.5
_FULL_WEIGHT_KM, _NO_WEIGHT_KM = 1100.0, 2200.0
"""The control line's usual distances, which leave the picks of a local event at full weight."""
_EXCLUDED = 99.0
_SEISAN_CALIBRATION = re.compile(r"([-+.0-9e]+) 1 ([-+.0-9e]+) 0 ([-+.0-9e]+)")
_LG_NM_PER_TRACE_MM = math.log10(1e6 / 2080)


def station0_bytes(model: ExportModel, sentences: list[str]) -> bytes:
    """Return a STATION0.HYP. HYP subtracts a station's delays from its picks, so they keep their signs."""
    calibrated, stations = model.calibrated, export_stations(model, StationCodeRules(5), sentences)
    if not any(station.position for station in stations):
        raise InputError("SEISAN's model file is also its list of stations, so give the stations' coordinates too")
    if unplaced := [station.channel.station for station in stations if not station.position]:
        sentences.append(f"The corrections of {join_names(unplaced)} are left out, as the coordinates are missing.")
    if top_km := _top_km(calibrated, stations):
        sentences.append(
            f"SEISAN will count depths from the highest station, {1000 * top_km:,.0f} m above sea level, by TEST(40). "
            "Adding a higher station would shift the layers."
        )
    layers = layers_below(calibrated, top_km)
    moho = next((layer for layer in layers[1:] if layer.vp_km_s >= _MANTLE_VP_KM_S), None)
    trial_depth_km = max(calibrated.accuracy.depth_km + top_km, 0.1)
    at_source = [layer for layer in layers if layer.top_km <= trial_depth_km][-1]
    tests = {40: float(bool(top_km)), **_ml_tests(calibrated.ml_calibration, sentences)}
    return lines_to_bytes(
        [
            *(f"RESET TEST({number})={float_field(value, 9, 6).strip()}" for number, value in tests.items()),
            "",
            *(_station_line(station) for station in stations if station.position),
            "",
            *(
                "".join(float_field(value, 7, 3) for value in (layer.vp_km_s, layer.top_km, layer.vs_km_s))
                + "N" * (layer is moho)
                for layer in layers
            ),
            "",
            "".join(float_field(km, 5, 1) for km in (trial_depth_km, _FULL_WEIGHT_KM, _NO_WEIGHT_KM))
            + float_field(at_source.vp_km_s / at_source.vs_km_s, 5, 2),
            to_ascii(model.agency)[:3].ljust(3),
        ]
    )


def _top_km(calibrated: CalibratedModel, stations: Sequence[ExportStation]) -> float:
    """Return the height from which the layers count: HYP knows only sea level and the highest station.

    The highest station serves if the speeds change above sea level, or if it is the model's datum already.
    """
    height_km = highest_km(stations)
    changes_above_sea = len(layers_below(calibrated, height_km)) > len(layers_below(calibrated, 0))
    is_the_datum = abs(height_km - calibrated.datum_km) < 0.001
    return height_km if height_km > 0 and (changes_above_sea or is_the_datum) else 0.0


def _station_line(station: ExportStation) -> str:
    """Return a station's line, with its delays in columns 28 to 38, and its terms for ML, mb and Ms after them."""
    assert station.position
    delays, terms = station.delays, station.terms
    line = seisan_line(station.channel, station.position)
    line += float_field(delays.p_s, 6, 3) + float_field(delays.s_s, 5, 3) if delays else " " * 11
    for name in ("ml", "mb", "ms") if terms else ():
        line += float_field(_EXCLUDED if terms and name in terms.excluded else getattr(terms, name) or None, 5, 2)
    return line.rstrip()


def _ml_tests(calibration: str, sentences: list[str]) -> dict[int, float]:
    """Return TEST(75) to TEST(78) for an ML calibration that came from SEISAN, and otherwise nothing."""
    if match := _SEISAN_CALIBRATION.fullmatch(calibration):
        spreading, attenuation, constant = map(float, match.groups())
        return {75: 1.0, 76: spreading, 77: attenuation, 78: round(constant - _LG_NM_PER_TRACE_MM, 3)}
    if calibration:
        sentences.append(f"The ML calibration {calibration} is left out.")
    return {}
