"""Magnitudes, sources, station checks, detections and bulletins are the same in Python, the command and the window."""

import json

import numpy as np
import obspy
import pytest
from PySide6.QtWidgets import QFileDialog

import phaselens
from network import START, records, write_archive
from samples import recording, write_local

PRIMORYE = "A_tele_deep_2009_primorye"


def inputs(*paths, **options):
    data = phaselens.read(*paths, **options)
    return data.catalog[0], data.stations, data.waveforms


def written(cli, path, *words):
    status, _, errors = cli(*words, "-o", path)
    assert status == 0, errors
    return phaselens.read(path).catalog


@pytest.mark.parametrize("is_distant", [False, True])
def test_magnitude(cli, sit_down, tmp_path, is_distant):
    def magnitudes(event):
        sizes = {(one.type, one.value, one.uncertainty, one.station_count) for one in event.magnitudes}
        return event.magnitude.type, event.magnitude.value, sizes

    folder, out = recording(PRIMORYE) if is_distant else write_local(tmp_path / "data"), tmp_path / "out"
    result = phaselens.magnitude(*inputs(folder, out=out), type="all")
    [by_command] = written(cli, tmp_path / "out.xml", "magnitude", folder, "--type", "all", "--out", out)
    (analyst := sit_down(folder, out=out)).press("M")
    assert magnitudes(result.event) == magnitudes(by_command) == magnitudes(analyst.review.event)
    assert {one.type for one in result.magnitudes} == ({"mb", "mB_BB"} if is_distant else {"ML", "Mw"})
    assert result.event.magnitude.imported if is_distant else result.event.magnitude == result.magnitudes[0]


def test_fit_and_check(cli, sit_down, tmp_path):
    folder, out = recording(PRIMORYE), tmp_path / "out"
    arguments = inputs(folder, out=out)
    fitted, checked = phaselens.fit(*arguments), phaselens.check(*arguments)
    [by_command] = written(cli, tmp_path / "out.xml", "fit", folder, "--out", out)
    _, faults, said = cli("check", folder, "--out", out, "--format", "json")
    (analyst := sit_down(folder, out=out)).press("Ctrl+Shift+C")
    assert (analyst.remark, json.loads(faults), checked.compared_count) == (checked.summary, [], 2)
    assert checked.summary in said
    analyst.press("Ctrl+Shift+G")
    in_window = analyst.review.event.mechanism
    assert fitted.event.mechanism.values == by_command.mechanism.values == in_window.values
    assert fitted.fit == in_window.fit


def test_synthetics(cli, tmp_path):
    folder = write_local(tmp_path / "data")
    in_python = phaselens.synthetics(*inputs(folder), mechanism=(30, 60, 90), rate_hz=2).to_obspy().sort()
    assert cli("synthetics", folder, "--mechanism", "30,60,90", "--rate", "2", "-o", tmp_path / "s.mseed")[0] == 0
    by_command = obspy.read(tmp_path / "s.mseed").sort()
    assert [(one.id, one.stats.starttime) for one in in_python] == [(one.id, one.stats.starttime) for one in by_command]
    assert all(np.array_equal(a.data, b.data) and a.data.any() for a, b in zip(in_python, by_command, strict=True))


def test_focal_mechanisms(sit_down, tmp_path):
    folder = recording("C_local_2010_corinth")
    in_python = phaselens.focal_mechanisms(*inputs(folder, out=tmp_path)[:2]).event.mechanism
    (analyst := sit_down(folder, out=tmp_path)).press("Ctrl+G 1")
    in_window = analyst.review.event.mechanism
    assert (in_python.values, in_python.misfit_count, in_python.input_digest) == (
        in_window.values,
        in_window.misfit_count,
        in_window.input_digest,
    )


def test_detect(cli, sit_down, tmp_path):
    def earthquakes(events):
        return [(one.id, one.origin.hypocentre, one.magnitude.value, len(one.picks)) for one in events]

    folder = write_archive(tmp_path / "archive", records().slice(None, START + 240))
    data = phaselens.read(folder)
    in_python = earthquakes(phaselens.detect(data.catalog, data.stations, data.waveforms).catalog)
    by_command = earthquakes(written(cli, tmp_path / "found.xml", "detect", folder))
    (analyst := sit_down(folder)).press("Ctrl+Shift+D 1")
    assert in_python == by_command == earthquakes([analyst.review.event])


def test_bulletin(cli, sit_down, tmp_path, monkeypatch):
    folder = write_local(tmp_path / "data", picks="manual")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "window.txt"), ""))
    (analyst := sit_down(folder)).press("L M")
    analyst.command("write a bulletin")
    assert cli("bulletin", folder, "-o", tmp_path / "command.txt")[0] == 0
    in_python = phaselens.bulletin(*inputs(folder)).text
    assert in_python == (tmp_path / "command.txt").read_text() == (tmp_path / "window.txt").read_text()
    assert all(words in in_python for words in ("RMS", "IAML", "Record section"))
