"""The layers and the stations of a calibrated model, as the writers of all formats need them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.notes import join_names
from phaselens.core.stations import StationCorrection, Stations
from phaselens.io.exports.station_codes import StationCodeRules, candidate_codes, is_same_site
from phaselens_engine.earth import CalibratedLayer, CalibratedModel, FittedCorrection
from phaselens_engine.source import look_up_station


@dataclass(frozen=True, slots=True)
class ExportModel:
    """A calibrated model, with what other programs' files need beside it.

    Attributes:
        calibrated: The model.
        stations: The stations.
        time_ns: The time at which the stations' positions are wanted; None for their last ones.
        agency: The code of the agency that reports the locations.
        existing: The contents of the file that is to be replaced, if there is one.
        ml_terms: The terms of ML that overrule those in the station files, by NET.STA or by station code.
    """

    calibrated: CalibratedModel
    stations: Stations
    time_ns: int | None = None
    agency: str = ""
    existing: bytes = b""
    ml_terms: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class ExportStation:
    """A station under the code that it is written with, and whatever is known of it."""

    channel: ChannelId
    position: Coordinates | None
    delays: FittedCorrection | None
    terms: StationCorrection | None = None
    """The corrections in the station files, which hold those of magnitudes."""


def layers_below(calibrated: CalibratedModel, height_km: float) -> list[CalibratedLayer]:
    """Return the layers with their tops in km below a height above sea level, at which the first one starts.

    Layers above that height are left out. If it is above the model, the top layer is extended up to it.
    """
    shift_km = height_km - calibrated.datum_km
    layers = [replace(layer, top_km=round(layer.top_km + shift_km, 3)) for layer in calibrated.layers]
    first = max((index for index, layer in enumerate(layers) if layer.top_km <= 0), default=0)
    return [replace(layers[first], top_km=0.0), *layers[first + 1 :]]


def highest_km(stations: Sequence[ExportStation]) -> float:
    """Return the elevation of the highest station, to the metre; 0 if none has coordinates."""
    return round(max((station.position.elevation_km for station in stations if station.position), default=0.0), 3)


def export_stations(model: ExportModel, rules: StationCodeRules, sentences: list[str]) -> list[ExportStation]:
    """Return the stations that have coordinates or a correction, each under a code that fits the format.

    Codes are changed as they are in an export of picks, and `sentences` gets one that lists the changes.
    """
    by_code: dict[str, list[ExportStation]] = {}
    for station in sorted(_stations(model), key=lambda station: station.delays is None):
        namesakes = by_code.setdefault(station.channel.station, [])
        if not any(_adds_nothing(station, other) for other in namesakes):
            namesakes.append(station)
    taken, changes, written = set(by_code), [], []
    for code, namesakes in by_code.items():
        # A station that is the only one of its code to have had picks keeps that code, as its picks do.
        is_only_one_picked = sum(station.delays is not None for station in namesakes) == 1
        for station in namesakes:
            if len(code) <= rules.width and (len(namesakes) == 1 or (is_only_one_picked and station.delays)):
                written.append(station)
                continue
            network = station.channel.network if len(namesakes) > 1 else ""
            taken.add(new := next(one for one in candidate_codes(network, code, rules) if one not in taken))
            changes.append(f"{station.channel.station_id.removeprefix('.')} as {new}")
            written.append(replace(station, channel=replace(station.channel, station=new)))
    if changes:
        sentences.append(f"Stations whose codes clash or are too long are renamed: {join_names(changes, 40)}.")
    return sorted(written, key=lambda station: station.channel.station)


def _stations(model: ExportModel) -> list[ExportStation]:
    """Return the stations that have coordinates, and then the others that have a correction."""
    stations, table = model.stations, model.stations.table()
    delays = {correction.station: correction for correction in model.calibrated.corrections}
    if model.time_ns is None:
        terms = {correction.key: correction for correction in stations.corrections if correction.end_ns is None}
    else:
        terms = stations.corrections_at(model.time_ns)
    columns = (table[name].tolist() for name in ("network", "station", "latitude", "longitude", "elevation_km"))
    found = []
    for network, code, *last in zip(*columns, strict=True):
        channel = ChannelId(network, code, "", "")
        position = None if model.time_ns is None else stations.coordinates(channel, model.time_ns)
        if position or not any(map(math.isnan, last)):
            own_delays = look_up_station(delays, channel.station_id, None)
            own_terms = look_up_station(terms, channel.station_id, None)
            if (ml := look_up_station(model.ml_terms, channel.station_id, None)) is not None:
                own_terms = replace(own_terms or StationCorrection(network, code), ml=ml)
            found.append(ExportStation(channel, position or Coordinates(*last), own_delays, own_terms))
    placed = {station.delays for station in found}
    for correction in model.calibrated.corrections:
        if correction not in placed:
            network, _, code = correction.station.rpartition(".")
            found.append(ExportStation(ChannelId(network, code, "", ""), None, correction))
    return found


def _adds_nothing(station: ExportStation, other: ExportStation) -> bool:
    """Tell whether a station is another one's site in a second network, and has no correction of its own."""
    is_same = station.position and other.position and is_same_site(station.position, other.position)
    return bool(is_same) and station.delays in (None, other.delays)
