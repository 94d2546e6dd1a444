"""Every export is read back by another program."""

import csv
import json
import subprocess
from dataclasses import replace
from pathlib import Path

import obspy
import pytest
from obspy.core import event as quakeml
from obspy.io.quakeml.core import _validate
from obspy.io.sac import SACTrace

from exporting import export_reviews
from phaselens.core.events import Amplitude, Mechanism, Origin, Pick
from phaselens.core.events.picks import new_id
from phaselens.session.tools import navigation, picking
from phaselens.session.tools.magnitudes import apply_magnitude, magnitude_call
from samples import T0, local_event, local_stream, open_review, pick_times, recording, write_local


@pytest.fixture
def reviewed(tmp_path):
    """Two events, the first with one pick of our own among five that came with it."""
    for hours in (0, 1):
        write_local(tmp_path / "data" / f"{hours}", T0 + 3600 * hours, picks="manual")
    review = open_review(tmp_path / "data")
    navigation.move_cursor(review, 3)
    picking.pick_phase(review, "P")
    picking.amend(
        review,
        "all",
        polarity="negative",
        onset="emergent",
        lower_uncertainty_s=0.02,
        upper_uncertainty_s=0.05,
        weight=0.5,
        comment="=1+1",
    )
    review.store.close()
    return review


def expected(review):
    return {(pick.channel.station, pick.phase): pick.time_ns for pick in review.items_of_type(Pick)}


def exported(cli, review, path, *words):
    status, _, err = cli("export", review.entry.sources[0].path.parents[1], "-o", path, *words)
    assert status == 0, err
    assert ("cannot hold" in err) == (path.suffix != ".xml"), err
    return path


@pytest.mark.parametrize(("name", "within_ns"), [("a.xml", 0), ("a.nordic", 1e6), ("a.pha", 1e5)])
def test_obspy_reads_the_same_picks(cli, reviewed, tmp_path, name, within_ns):
    first, second = obspy.read_events(exported(cli, reviewed, tmp_path / name))
    ours, theirs = expected(reviewed), pick_times(first)
    assert ours.keys() == theirs.keys()
    assert all(abs(ours[key] - theirs[key]) <= within_ns for key in ours)
    assert (first.origins[0].time, first.origins[0].depth, first.magnitudes[0].mag, len(second.picks)) == (
        T0,
        10_000,
        2.5,
        6,
    )
    if name != "a.pha":
        [pick] = [pick for pick in first.picks if pick.polarity == "negative"]
        assert (pick.onset, pick.waveform_id.get_seed_string()) == ("emergent", "XX.NEAR..HHZ")


def test_quakeml_has_every_detail_of_our_pick(cli, reviewed, tmp_path):
    path = exported(cli, reviewed, tmp_path / "a.xml")
    assert _validate(str(path))
    pick = obspy.read_events(path)[0].picks[0]
    assert (pick.time_errors.lower_uncertainty, pick.time_errors.upper_uncertainty, pick.evaluation_mode) == (
        0.02,
        0.05,
        "manual",
    )
    assert (pick.creation_info.author, str(pick.filter_id)) == (
        reviewed.settings.author,
        "smi:local/phaselens/filter/2-20_Hz",
    )
    assert abs(pick.creation_info.creation_time - obspy.UTCDateTime()) < 600


def test_quakeml_keeps_everything_that_the_input_held(cli, tmp_path):
    source = recording("A_tele_shallow_2015_illapel_BH") / "quakeml.xml"
    assert cli("export", source, "-o", tmp_path / "a.xml", "--out", tmp_path)[0] == 0
    assert obspy.read_events(tmp_path / "a.xml")[0] == obspy.read_events(source)[0]


def test_deleting_an_imported_pick_lasts_and_takes_its_arrival_with_it(tmp_path, cli):
    review = open_review(write_local(tmp_path / "data", picks="manual"))
    picking.delete(review)
    review.store.save()
    assert (
        len(open_review(tmp_path / "data").items_of_type(Pick))
        == len(obspy.read_events(review.store.path)[0].origins[0].arrivals)
        == 5
    )
    picking.undo(review)
    review.store.save()
    assert obspy.read_events(review.store.path)[0].picks == local_event(picks="manual").picks
    assert len(obspy.read_events(review.store.path)[0].origins[0].arrivals) == 6


def test_nonlinloc_observations_are_read_by_obspy_inside_a_result_file(cli, reviewed, tmp_path):
    template = Path(obspy.__file__).parent / "io/nlloc/tests/data/nlloc.hyp"
    if not template.exists():
        pytest.skip("this ObsPy was installed without its sample files")
    first, second = exported(cli, reviewed, tmp_path / "a.obs").read_text().strip().split("\n\n")
    lines = template.read_text().splitlines()
    start, end = (next(n for n, line in enumerate(lines) if line.startswith(word)) for word in ("PHASE ", "END_PHASE"))
    results = ">" + lines[start + 1].partition(">")[2]
    ours = [f"{line.rpartition(' ')[0]} {results}" for line in first.splitlines()]
    (tmp_path / "a.hyp").write_text("\n".join([*lines[: start + 1], *ours, *lines[end:]]))
    theirs = pick_times(obspy.read_events(tmp_path / "a.hyp")[0])
    assert {key: round(time_ns, -5) for key, time_ns in expected(reviewed).items()} == {
        k: round(t, -5) for k, t in theirs.items()
    }
    assert len(second.splitlines()) == 6


def test_pyrocko_reads_the_same_markers(cli, reviewed, tmp_path):
    python = Path(__file__).parents[2] / ".venv-peers/bin/python"
    if not python.exists():
        pytest.skip("Pyrocko needs an environment of its own: python benchmarks/peers.py")
    code = (
        "import json, sys; from pyrocko.gui.snuffler import marker as m; ms = m.load_markers(sys.argv[1]);"
        "m.associate_phases_to_events(ms);"
        "print(json.dumps([(x.one_nslc()[1], x.get_phasename(), x.tmin, x.get_event().time)"
        "for x in ms if isinstance(x, m.PhaseMarker)]))"
    )
    markers = json.loads(subprocess.check_output([python, "-c", code, exported(cli, reviewed, tmp_path / "a.markers")]))
    theirs = {(station, phase): time for station, phase, time, origin in markers if abs(origin - T0.timestamp) < 1e-3}
    assert theirs == pytest.approx({key: time_ns / 1e9 for key, time_ns in expected(reviewed).items()}, abs=1e-6, rel=0)


def test_sac_copies_hold_the_picks(cli, reviewed, tmp_path):
    folder = exported(cli, reviewed, tmp_path / "copies", "--to", "sac", "--event", "1")
    assert len(list(folder.iterdir())) == 9
    for trace in obspy.read(folder / "*Z.sac"):
        header, zero = trace.stats.sac, trace.stats.starttime - trace.stats.sac.b
        for phase, seconds in ((header.ka, header.a), (header.kt0, header.t0)):
            assert abs((zero + seconds).ns - expected(reviewed)[trace.stats.station, phase.strip()]) < 1e4
    assert open_review(folder).origin == reviewed.origin


@pytest.mark.parametrize("name", ["a.csv", "a.markers", "a.nordic"])
def test_we_read_our_own_exports(cli, reviewed, tmp_path, name):
    again = open_review(exported(cli, reviewed, tmp_path / name, "--event", "1"), out=tmp_path)
    assert expected(again) == pytest.approx(expected(reviewed), abs=1e6, rel=0)
    if name == "a.csv":
        assert set(again.items_of_type(Pick)) == set(reviewed.items_of_type(Pick))


def test_no_csv_cell_is_a_formula_and_no_station_code_is_a_path(cli, reviewed, tmp_path):
    pick = reviewed.picks[0]
    reviewed.edit("odd", put=[replace(pick, channel=replace(pick.channel, station="@SUM(A1)"))])
    with exported(cli, reviewed, tmp_path / "a.csv").open(newline="") as file:
        assert not any(cell[:1] in tuple("=+-@") for row in csv.reader(file) for cell in row)
    trace = obspy.read()[0]
    trace.stats.network, trace.stats.station = "..", "/../x"
    trace.write(str(tmp_path / "odd.sac"), "SAC")
    assert cli("export", tmp_path / "odd.sac", "-o", tmp_path / "out" / "in", "--to", "sac")[0] == 0
    assert [path.parent.name for path in (tmp_path / "out").rglob("*.sac")] == ["in"]


def test_an_input_file_is_never_the_output(cli, folder):
    before = (folder / "event.xml").read_bytes()
    assert "never changed" in cli("export", folder, "-o", folder / "event.xml")[2]
    assert (folder / "event.xml").read_bytes() == before


def review_of(event, tmp_path):
    folder = write_local(tmp_path / "data", event.origins[0].time)
    event.write(str(folder / "event.xml"), "QUAKEML")
    return open_review(folder)


def read_back(review, tmp_path, form):
    losses = export_reviews([review], tmp_path / "export", form)
    return obspy.read_events(tmp_path / "export")[0], " ".join(losses)


@pytest.mark.parametrize("fraction_s", [0, 0.004, 0.05, 0.999])
def test_nordic_has_the_origin_time(tmp_path, fraction_s):
    time = T0 - 0.25 + fraction_s
    event, _ = read_back(review_of(local_event(time, "manual"), tmp_path), tmp_path, "nordic")
    assert event.origins[0].time == time
    assert (tmp_path / "export").read_text()[16:20] == f" 7.{int(10 * fraction_s)}"


def test_nordic_has_amplitudes_in_nanometres_on_lines_of_their_own(tmp_path):
    event = local_event(picks="manual")
    event.amplitudes = [
        quakeml.Amplitude(generic_amplitude=size, type=kind, unit=unit, pick_id=event.picks[0].resource_id)
        for size, kind, unit in ((1e-6, "AML", "m"), (1.5, "ML", None), (7, None, None))
    ]
    review = review_of(event, tmp_path)
    apply_magnitude(review, magnitude_call(review)())
    theirs, losses = read_back(review, tmp_path, "nordic")
    assert pick_times(event).items() <= pick_times(theirs).items()
    sizes = [1e-6, *(amplitude.value for amplitude in review.items_of_type(Amplitude) if amplitude.kind == "ML")]
    assert len(sizes) == 5
    assert sorted(a.generic_amplitude for a in theirs.amplitudes) == pytest.approx(sorted(sizes), rel=1e-4)
    assert "5 amplitudes" in losses  # Two are the input's, and three are the spectral levels for Mw.


def test_nordic_names_what_its_columns_cannot_hold_and_invents_no_magnitude_type(tmp_path):
    event = local_event(obspy.UTCDateTime(2020, 1, 2, 0, 0, 1), "manual")
    event.picks[0].time = event.origins[0].time - 2
    for pick in event.picks[:2]:
        pick.waveform_id.network_code = "XX2020"
    event.magnitudes[0].magnitude_type = None
    theirs, losses = read_back(review_of(event, tmp_path), tmp_path, "nordic")
    assert [pick.time for pick in theirs.picks] == [pick.time for pick in event.picks[1:]]
    assert all(cause in losses for cause in ("origin's day", "the network of 1 pick (NEAR)"))
    assert (tmp_path / "export").read_text()[55:60] == " 2.5 "


def test_quakeml_keeps_a_confidence_level_and_has_angles_in_their_usual_ranges(tmp_path):
    event = local_event(picks="manual")
    event.picks[0].time_errors = quakeml.QuantityError(0.1, confidence_level=95)
    review = review_of(event, tmp_path)
    mechanism = Mechanism(new_id("mechanism"), (-30, 40, 270))
    review.edit("both", put=[replace(review.items[str(event.picks[0].resource_id)], polarity="positive"), mechanism])
    theirs, _ = read_back(review, tmp_path, "quakeml")
    plane = theirs.focal_mechanisms[0].nodal_planes.nodal_plane_1
    assert (theirs.picks[0].time_errors, plane.strike, plane.rake) == (event.picks[0].time_errors, 330, -90)


def sac_copy(folder, tmp_path, **options):
    export_reviews([open_review(folder, **options)], tmp_path / "copies", "sac")
    [path] = (tmp_path / "copies").iterdir()
    return SACTrace.read(str(path), checksize=True)


def test_a_sac_copy_has_all_of_a_record_that_came_in_two_files(tmp_path):
    (tmp_path / "in").mkdir()
    trace = local_stream()[0]
    trace.slice(None, T0).write(str(tmp_path / "in" / "1.sac"), "SAC")
    trace.slice(T0 + 0.01).write(str(tmp_path / "in" / "2.sac"), "SAC")
    assert sac_copy(tmp_path / "in", tmp_path).data == pytest.approx(trace.data)


def test_a_sac_copy_has_the_distance_of_its_own_origin_and_promises_no_footer(tmp_path):
    sac = SACTrace.from_obspy_trace(local_stream()[0])
    sac.stla, sac.stlo, sac.gcarc, sac.baz, sac.kevnm, sac.nvhdr = 11, 20, 50, 33, "kept", 7
    sac.write(str(tmp_path / "a.sac"))
    copy = sac_copy(tmp_path / "a.sac", tmp_path, origin=Origin(T0.ns, 10, 20, 10))
    assert (copy.gcarc, copy.baz, copy.kevnm, copy.nvhdr) == (pytest.approx(1, abs=0.01), 180, "kept", 6)


def test_sac_with_no_reference_time_can_be_exported(tmp_path):
    sac = SACTrace.from_obspy_trace(local_stream()[0])
    sac.nzyear, sac.a, sac.ka = None, 24.0, "P"
    sac.write(str(tmp_path / "a.sac"))
    assert sac_copy(tmp_path / "a.sac", tmp_path).a == 24
