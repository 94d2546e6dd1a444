"""Python, the command line and the window give the same result."""

import csv
import io
import json

import obspy
import pytest
from PySide6.QtWidgets import QFileDialog

import phaselens
from example_data import write_events
from phaselens.core.times import format_iso
from phaselens_engine.source import locator_options
from samples import local_event, write_local

CRUST = "top_km vp vs\n0 5.7 3.3\n30 8.0 4.6\n"
CORRECTIONS = "network,station,p_correction,s_correction\nXX,NEAR,0.1,0.2\n"


@pytest.fixture
def network(tmp_path):
    """An event with its own model and corrections, and with picks that name no network."""
    folder = write_local(tmp_path / "data", origin=False)
    event = local_event(picks="manual")
    for pick in event.picks:
        pick.waveform_id.network_code = ""
    event.write(str(folder / "event.xml"), "QUAKEML")
    (folder / "crust.txt").write_text(CRUST)
    (folder / "terms.csv").write_text(CORRECTIONS)
    return folder


def test_locate(network, cli, sit_down, tmp_path):
    def location(event):
        quality = event.origin.quality
        return event.origin.hypocentre, quality.model, quality.rms_s, [a.residual_s for a in quality.arrivals]

    data = phaselens.read(network)
    in_python = phaselens.locate(data.catalog[0], data.stations, data.model).event
    assert cli("locate", network, "-o", tmp_path / "located.xml")[0] == 0
    (analyst := sit_down(network)).press("L")
    assert location(in_python) == location(phaselens.read(tmp_path / "located.xml").catalog[0])
    assert location(in_python) == location(analyst.review.event)
    assert in_python.origin.quality.model == "crust.txt with station corrections"


def test_autopick(folder, cli, sit_down, tmp_path):
    def picks(event):
        return {
            (p.channel, p.phase, p.time_ns, p.lower_uncertainty_s, p.polarity, p.snr, p.comment) for p in event.picks
        }

    (folder / "terms.csv").write_text(CORRECTIONS)
    data = phaselens.read(folder)
    in_python = picks(phaselens.autopick(data.catalog[0], data.stations, data.waveforms, data.model).event)
    assert cli("autopick", folder, "-o", tmp_path / "picks.xml")[0] == 0
    (analyst := sit_down(folder)).press("Ctrl+A")
    assert in_python == picks(phaselens.read(tmp_path / "picks.xml").catalog[0]) == picks(analyst.review.event)
    assert len(in_python) == 6


def test_identify(network, cli, sit_down):
    (analyst := sit_down(network)).press("I")
    data, time = phaselens.read(network), format_iso(analyst.view.cursor_ns)
    result = phaselens.identify(data.catalog[0], data.stations, data.waveforms, data.model, station="NEAR", time=time)
    candidates = result.identification.candidates
    printed = json.loads(cli("identify", network, "--station", "NEAR", "--time", time, "--format", "json")[1])
    assert [(c.phase, c.probability) for c in candidates] == [
        (c["phase"], c["probability"]) for c in printed["candidates"]
    ]
    rows = map(analyst.window.prompt.list.topLevelItem, range(analyst.window.prompt.list.topLevelItemCount()))
    listed = [(row.text(1), row.text(2)) for row in rows]
    assert [(c.phase, f"{c.probability:.0%}") for c in candidates] == listed[:-1] != []


def test_corrections(cli, sit_down, tmp_path):
    analyst = sit_down(folder := write_events(tmp_path / "data"))
    analyst.press("Ctrl+Return Ctrl+Return Ctrl+Return")
    data = phaselens.read(folder, status="reviewed")
    table = phaselens.corrections(data.catalog, data.stations, data.model).table
    in_python = list(zip(table["station"], table["p_correction_s"], table["s_correction_s"], strict=True))
    rows = csv.DictReader(io.StringIO(cli("corrections", folder)[1]))
    assert in_python == [(row["station"], float(row["p_correction_s"]), float(row["s_correction_s"])) for row in rows]
    analyst.command("correct the stations")
    assert in_python == [
        (key.partition(".")[2], *delays) for key, *delays in locator_options(analyst.review.model).delays_s
    ]


def test_calibrate(cli, sit_down, tmp_path):
    data = phaselens.read(folder := write_events(tmp_path / "data"))
    result = phaselens.calibrate(data.catalog, data.stations, data.model, relocate=True)
    assert cli("calibrate", folder, "-o", tmp_path / "model.toml")[0] == 0
    sit_down(folder).press("Ctrl+Shift+L Alt+Y")
    in_window = (folder / "phaselens-review" / "calibrated-model.toml").read_text()
    assert result.calibrated.to_text() == (tmp_path / "model.toml").read_text() == in_window
    assert [e.origin.hypocentre for e in result.catalog] == [
        e.origin.hypocentre for e in phaselens.read(folder).catalog
    ]


@pytest.mark.parametrize("name", ["event.xml", "event.nordic"])
def test_export(network, cli, sit_down, tmp_path, monkeypatch, name):
    paths = [tmp_path / f"{front_end}-{name}" for front_end in ("window", "command", "python")]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(paths[0]), ""))
    sit_down(network).press("L Shift+Right P Ctrl+E")
    assert cli("export", network, "-o", paths[1])[0] == 0
    data = phaselens.read(network)
    phaselens.write(data.catalog, paths[2], stations=data.stations, waveforms=data.waveforms)
    assert len({path.read_bytes() for path in paths}) == 1
    assert len(obspy.read_events(str(paths[0]))[0].picks) == 6


def test_inspect(network, cli, sit_down):
    data = phaselens.read(network)
    result = phaselens.inspect(data.catalog[0], data.stations, data.waveforms, data.model)
    printed = json.loads(cli("inspect", network, "--format", "json")[1])
    assert printed["events"] == [result.details]
    report = sit_down(network).panel("report").text.toPlainText()
    assert printed["notes"]
    assert [
        note.text for note in result.notes if note.text not in report or note.text not in str(printed["notes"])
    ] == []
