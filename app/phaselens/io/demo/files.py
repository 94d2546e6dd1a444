"""Writing the demo's data as ordinary folders of miniSEED, StationXML and QuakeML."""

import io
from pathlib import Path
from typing import Any

import obspy
from obspy.core import inventory

from phaselens.core.coordinates import Coordinates
from phaselens.io.atomic import write_atomically
from phaselens.io.demo import continuous, teleseism
from phaselens.io.readers.events.summary_events import summary_event
from phaselens.jobs import Progress

_NAME = "SYNTHETIC"
_DIRECTIONS = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}


def write_demo(folder: Path, progress: Progress) -> None:
    """Write the synthetic teleseism and the recording that ObsPy installs, unless an earlier run has."""
    teleseism, real = folder / "synthetic-teleseism", folder / "real-recording"
    if not (teleseism / "event.xml").exists():
        _write_teleseism(teleseism, progress)
    if not (real / "stations.xml").exists():
        _write(real / "BW.RJOB.mseed", obspy.read(), "MSEED")
        _write(real / "stations.xml", obspy.read_inventory().select(station="RJOB"), "STATIONXML")


def _write_teleseism(folder: Path, progress: Progress) -> None:
    network, start = inventory.Network("XX"), obspy.UTCDateTime(ns=teleseism.ORIGIN.time_ns)
    gain = inventory.InstrumentSensitivity(teleseism.COUNTS_PER_M_S, 0.1, "M/S", "COUNTS")
    for done, station in enumerate(teleseism.stations()):
        progress(done, teleseism.STATIONS, "Making the synthetic records…")
        header = {"network": "XX", "station": station.code, "starttime": start, "sampling_rate": teleseism.RATE_HZ}
        traces = [
            obspy.Trace(c, header | {"channel": f"BH{d}"}) for d, c in zip(_DIRECTIONS, station.counts, strict=True)
        ]
        _write(folder / f"XX.{station.code}.mseed", obspy.Stream(traces), "MSEED")
        network.stations.append(
            _station(station.code, station.position, "BH", inventory.Response(instrument_sensitivity=gain))
        )
    _write(folder / "stations.xml", obspy.Inventory([network], source="Phaselens (synthetic)"), "STATIONXML")
    event = summary_event(teleseism.ORIGIN, teleseism.MAGNITUDE, _NAME).to_obspy()
    _write(folder / "event.xml", obspy.Catalog([event]), "QUAKEML")


def write_continuous_demo(folder: Path, progress: Progress) -> None:
    """Write the continuous records of the synthetic local network, unless an earlier run has."""
    if (folder / "stations.xml").exists():
        return
    network, response = (
        inventory.Network("XX"),
        inventory.Response.from_paz(
            [0j, 0j], [-0.148 + 0.148j, -0.148 - 0.148j], continuous.COUNTS_PER_M_S, 5.0, "M/S", "COUNTS", 5.0
        ),
    )
    for done, station in enumerate(continuous.stations()):
        progress(done, continuous.STATIONS, "Making the synthetic records…")
        header = {"network": "XX", "station": station.code, "sampling_rate": continuous.RATE_HZ}
        traces = [
            obspy.Trace(row.copy(), header | {"channel": f"HH{letter}", "starttime": obspy.UTCDateTime(ns=start_ns)})
            for start_ns, counts in station.segments
            for letter, row in zip(_DIRECTIONS, counts, strict=True)
        ]
        _write(folder / f"XX.{station.code}.mseed", obspy.Stream(traces), "MSEED")
        network.stations.append(_station(station.code, station.position, "HH", response))
    _write(folder / "stations.xml", obspy.Inventory([network], source="Phaselens (synthetic)"), "STATIONXML")


def _station(code: str, position: Coordinates, band: str, response: Any) -> Any:
    where = (position.latitude, position.longitude, 0)
    channels = [
        inventory.Channel(band + letter, "", *where, 0, azimuth=azimuth, dip=dip, response=response)
        for letter, (azimuth, dip) in _DIRECTIONS.items()
    ]
    return inventory.Station(code, *where, channels=channels)


def _write(path: Path, content: Any, format_name: str) -> None:
    buffer = io.BytesIO()
    content.write(buffer, format=format_name)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, buffer.getvalue())
