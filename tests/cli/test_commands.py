import csv
import io
import json
import os
import subprocess
import sys

import obspy
import pytest
from PySide6.QtGui import QImage

from phaselens.store.project import Project
from samples import T0, write_local


def test_times_prints_the_same_rows_in_every_format(cli):
    words = ("times", "--depth", 300, "--distance", 50, 150, "--phases", "P,PKPdf", "--amplitudes")
    rows = json.loads(cli(*words, "--format", "json")[1])
    assert [(row["phase"], row["distance_deg"]) for row in rows] == [("P", 50), ("Pdif", 150), ("PKPdf", 150)]
    assert [rows[0]["time_s"], rows[2]["time_s"]] == pytest.approx([504.25, 1149.05], abs=0.06)
    assert rows[1]["amplitude_z"] is None
    as_csv = list(csv.DictReader(io.StringIO(cli(*words, "--format", "csv")[1])))
    assert [float(row["time_s"]) for row in as_csv] == [row["time_s"] for row in rows]
    heading, first, *_ = cli(*words)[1].splitlines()
    assert heading.split() == list(rows[0])
    assert first.split()[:3] == ["P", "50", f"{rows[0]['time_s']:.3f}"]


def test_times_reports_a_phase_that_is_absent(cli):
    status, out, err = cli("times", "--depth", 10, "--distance-km", 100, "--phases", "PKPab", "--format", "json")
    assert (status, json.loads(out)) == (0, [])
    assert "no PKPab ray" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("times --depth -50 --distance 3", "depth must be"),
        ("times --depth 5 --distance far", "not a number"),
        ("times --depth 5", "--distance"),
        ("times --depth 5 --distance 3 --model nope", "no model named"),
        ("plot {folder} -o x.jpg", ".png, .svg, .pdf"),
        ("plot {folder} -o {folder}/no/such/x.png", "cannot write"),
        ("plot {folder} -o x.png --station ZZ", "XX.FAR"),
        ("plot {folder} -o x.png --filter 5", "cannot read the filter"),
        ("plot {folder} -o x.png --origin 2020-01-01,95,0,0", "latitude"),
        ("{folder}/nothing", "no such file"),
    ],
)
def test_an_error_is_one_line_and_a_failing_status(cli, folder, words, cause):
    status, out, err = cli(*(word.format(folder=folder) for word in words.split()))
    assert status != 0
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plot_writes_each_kind_of_file(cli, folder, tmp_path, suffix, start):
    figure = tmp_path / f"figure.{suffix}"
    assert cli("plot", folder, "-o", figure, "--station", "MID", "--component", "T", "--size", "900x600")[0] == 0
    assert figure.read_bytes().startswith(start)
    assert not (folder / "phaselens-review").exists()
    if suffix == "svg":
        assert all(f">{text}<" in figure.read_text(encoding="utf-8") for text in ("XX.MID", "XX.FAR", "Sg", "T"))
    if suffix == "png":
        assert QImage(str(figure)).size().toTuple() == (900, 600)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
def test_with_no_display_the_window_points_to_plot_and_plot_works(folder, tmp_path):
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}

    def run(*words):
        return subprocess.run(
            [sys.executable, "-m", "phaselens", *words], env=bare, capture_output=True, text=True, cwd=tmp_path
        )

    refused = run(folder)
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert "no display" in refused.stderr
    assert "phaselens plot" in refused.stderr
    assert run("plot", folder, "-o", "figure.png").returncode == 0


def test_coefficients_for_given_media_and_for_a_boundary_of_the_model(cli):
    words = ("coefficients", "--above", "6,3.5,3", "--below", "7,4.2,4", "--angle", 36.8699, 70, "--format", "json")
    before, past = json.loads(cli(*words, "--energy")[1])
    assert [value for name, value in before.items() if "real" in name] == pytest.approx(
        [0.1065, -0.1766, 0.9701, -0.1277], abs=1e-4
    )
    assert past["reflected_p_imag"] != 0
    [core] = json.loads(
        cli("coefficients", "--boundary", "cmb", "--incident", "SH", "--angle", 30, "--format", "json")[1]
    )
    assert core == {"angle_deg": 30, "reflected_sh_real": 1, "reflected_sh_imag": 0}
    assert "carries no SV" in cli("coefficients", "--boundary", "cmb", "--incident", "SV", "--from", "below")[2]


def test_curves_gives_the_sendai_table_and_the_modern_one(cli):
    [ps, sp] = json.loads(cli("curves", "--sendai", "--phases", "PS,SP", "--distance", 60, "--format", "json")[1])
    assert (ps["amplitude_horizontal"], sp["amplitude_vertical"]) == pytest.approx((2.40, 0.803), rel=0.02)
    [ps, _] = json.loads(cli("curves", "--phases", "PS,SP", "--distance", 135, "--format", "json")[1])
    assert ps["ps_over_sp_vertical"] < 1 < ps["ps_over_sp_horizontal"]


@pytest.mark.parametrize(
    "words", ["curves", "curves --sendai", "curves --model takagi-murai --depth 5", "coefficients"]
)
def test_curves_and_coefficients_as_figures(cli, tmp_path, words):
    assert cli(*words.split(), "-o", tmp_path / "figure.svg")[0] == 0
    assert "incidence" in (tmp_path / "figure.svg").read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are for Linux")
def test_the_desktop_entry_starts_this_installation(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert cli("desktop")[0] == 0
    assert f'Exec="{sys.executable}" -P -m phaselens %F' in (tmp_path / "applications/phaselens.desktop").read_text()
    assert list(tmp_path.rglob("phaselens.svg"))
    assert cli("desktop", "--remove")[0] == 0
    assert not list(tmp_path.rglob("phaselens.*"))


def test_a_mistyped_command_is_named(cli):
    status, _, err = cli("tims", "--depth", 10)
    assert (status, "did you mean times?" in err) == (2, True)


def test_phases_may_be_parted_by_spaces_and_a_mechanism_asks_for_its_azimuth(cli):
    words = ("times", "--depth", 10, "--distance", 50)
    assert cli(*words, "--phases", "P", "S") == cli(*words, "--phases", "P,S")
    assert "--azimuth" in cli(*words, "--mechanism", "0,90,0")[2]


def test_locate_needs_no_output_file_and_a_date_chooses_its_event(cli, tmp_path):
    write_local(tmp_path / "data" / "a", picks="manual")
    write_local(tmp_path / "data" / "b", t0=T0 + 86400, picks="manual")
    status, out, _ = cli("locate", tmp_path / "data", "--event", (T0 + 86400).date)
    assert (status, out.count("RMS"), out[:10]) == (0, 1, str((T0 + 86400).date))


def test_an_event_with_too_many_samples_does_not_lose_the_others(cli, tmp_path, monkeypatch):
    write_local(tmp_path / "in" / "small")
    large = write_local(tmp_path / "in" / "large", T0 + 3600)
    stream = obspy.read(str(large / "records.mseed"))
    monkeypatch.setattr("phaselens.io.loading.MAX_SAMPLES", 1.5 * sum(map(len, stream)))
    for trace in stream:
        trace.stats.location = "10"
    stream.write(str(large / "more.mseed"), "MSEED")
    status, _, err = cli("autopick", tmp_path / "in", "-o", tmp_path / "picks.xml")
    assert (status, "is left out" in err, "samples, and the limit" in err) == (0, True, True)
    assert [len(event.picks) for event in obspy.read_events(str(tmp_path / "picks.xml"))] == [6]


def test_identify_reads_only_the_event_at_its_time(cli, tmp_path, monkeypatch):
    for hour in range(3):
        write_local(tmp_path / str(hour), T0 + 3600 * hour)
    read, entries = Project.read_events, []
    monkeypatch.setattr(Project, "read_events", lambda self, some: entries.extend(some) or read(self, some))
    assert cli("identify", tmp_path, "--station", "NEAR", "--time", T0 + 3604.15)[0] == 0
    assert [entry.time_ns for entry in entries] == [(T0 + 3600).ns]
