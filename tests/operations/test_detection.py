"""From continuous records to located events."""

import json
import pickle
import shutil
import tracemalloc

import numpy as np
import obspy
import pytest
from obspy.geodetics import gps2dist_azimuth

import detection_scores
import phaselens
import picker_scores
from network import PLACES, QUAKES, START, onsets_s, records, wave, write_archive, write_stations
from phaselens import jobs
from phaselens.core.events import Pick
from phaselens.operations.detection.in_project import detection_call, queue_new_detections
from phaselens.session.queue import joint_edit_plans
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.tools import picking
from phaselens_engine import load_model
from phaselens_engine.detection import SearchGrid, regional_crust_model
from reviewing import carry_out
from samples import recording


@pytest.fixture
def archive(tmp_path):
    return write_archive(tmp_path / "archive")


@pytest.fixture
def found(cli, tmp_path):
    def run(folder, *words):
        status, _, errors = cli("detect", folder, "-o", tmp_path / "found.xml", *words)
        assert status == 0, errors
        return obspy.read_events(str(tmp_path / "found.xml"))

    return run


def check(events, quakes, km=1.0):
    assert [event.origins[0].time - START for event in events] == pytest.approx([q[0] for q in quakes], abs=0.25)
    for event, quake in zip(events, quakes, strict=True):
        origin = event.preferred_origin()
        assert gps2dist_azimuth(origin.latitude, origin.longitude, *quake[1:3])[0] < 1000 * km
        assert origin.depth / 1000 == pytest.approx(quake[3], abs=2.5)


def queue(folder):
    session = Session.open([folder], OpenOptions())
    return session, [entry for entry in session.dataset.entries if entry.origin or entry.explicit_time_ns]


@pytest.mark.parametrize("sds", [False, True])
def test_each_earthquake_is_found_once_also_across_midnight(found, tmp_path, sds):
    events = found(write_archive(tmp_path / "archive", sds=sds))
    check(events, QUAKES)
    for event, quake in zip(events, QUAKES, strict=True):
        assert event.origins[0].evaluation_mode == "automatic"
        assert len(event.picks) == len(event.origins[0].arrivals) == 12
        for pick in event.picks:
            true_s = onsets_s(quake, pick.waveform_id.station_code)["PS".index(pick.phase_hint)]
            assert pick.time - START == pytest.approx(true_s, abs=0.08)
    assert not (tmp_path / "archive" / "phaselens-review").exists()


def test_a_detections_residuals_are_those_that_the_window_shows(cli, tmp_path):
    folder, out = recording("E_continuous_2019_mesetas"), tmp_path / "out"
    assert cli("detect", folder, "--out", out, "--end", "2019-12-24T21:12")[0] == 0
    session = Session.open([folder], OpenOptions(out=out))
    reviews = [session.load(entry, waveforms=False) for entry in session.dataset.entries if entry.score is not None]
    assert len(reviews) > 5
    for review in reviews:
        [origin] = review.event.origins
        shown_s = [review.residual_s(review.items[arrival.pick_id]) for arrival in origin.arrivals]
        assert [arrival.residual_s for arrival in origin.arrivals] == pytest.approx(shown_s, abs=0.002)


def test_the_size_agrees_with_a_wood_anderson_record_by_obspy(found, archive):
    event, stations = found(archive)[2], obspy.read_inventory(str(archive / "stations.xml"))
    stream = records().select(component="[NE]").slice(START + 880, START + 940).remove_response(stations, "DISP")
    stream.simulate(
        paz_simulate={"poles": [-5.498 + 5.609j, -5.498 - 5.609j], "zeros": [0j, 0j], "gain": 1, "sensitivity": 2080}
    )
    ray_km = np.array([onsets_s(QUAKES[2], trace.stats.station)[2] for trace in stream])
    sizes = np.log10(1000 * np.abs(stream.max())) + 1.11 * np.log10(ray_km / 100) + 0.00189 * (ray_km - 100) + 3
    assert event.preferred_magnitude().mag == pytest.approx(np.median(sizes), abs=0.15)


def test_verticals_alone_are_enough(found, tmp_path):
    check(found(write_archive(tmp_path / "archive", records().select(component="Z"))), QUAKES, km=2)


def test_overlapping_earthquakes_stay_apart(found, tmp_path):
    quakes = ((200, 40.12, 30.02, 7, 2000), (204.5, 39.9, 30.0, 9, 20_000))
    check(found(write_archive(tmp_path / "archive", records(quakes))), quakes, km=2)


def test_spikes_gaps_a_noisy_station_and_a_distant_earthquake_make_no_event(cli, tmp_path):
    stream, rng = records(()), np.random.default_rng(0)
    for trace in stream:
        latitude, is_upright = PLACES[trace.stats.station][0], trace.stats.channel[2] == "Z"
        trace.data[[10_000, 10_300]] += 50_000
        trace.data += (3000 * (1 if is_upright else 0.25) * wave(rng, 3, 700 + (latitude - 40) * 7)).astype(np.int32)
        for at_s in rng.uniform(0, 1300, 40 * (trace.stats.station == "C")):
            trace.data += (2000 * wave(rng, rng.uniform(4, 15), at_s)).astype(np.int32)
        trace.data[32_000:] += 9000
    stream = stream.cutout(START + 300, START + 320)
    status, said, _ = cli("detect", write_archive(tmp_path / "archive", stream))
    assert status == 0
    assert "Found 0 earthquakes" in said
    assert "1 wave from sources too far" in said


def test_a_real_distant_earthquake_makes_no_local_one():
    [event] = detection_scores.detect_in(recording("A_tele_norway_seisan_Z/1996-06-03"))
    assert event.comments[0].startswith("Detected as a distant earthquake")
    assert min(arrival.distance_deg for arrival in event.origin.arrivals) > 40


def test_start_and_end_bound_the_origins(found, archive, cli):
    check(found(archive, "--start", START + 200, "--end", START + 800), QUAKES[1:2])
    assert "the records run from 2021-06-30 23:52:00" in cli("detect", archive, "--start", "2030-01-01")[2]


def test_another_programs_picks_are_associated(found, tmp_path):
    rng, lines = np.random.default_rng(2), ["station_id,phase_time,phase_score,phase_type"]
    for code in PLACES:
        true = [(s, phase) for quake in QUAKES for s, phase in zip(onsets_s(quake, code), "PS", strict=False)]
        false = [(s, "PS"[rng.integers(2)]) for s in rng.uniform(0, 1300, 12)]
        lines += [f"XX.{code}..HH,{START + s},0.85,{phase}" for s, phase in sorted(true + false)]
    write_stations(tmp_path / "picks")
    (tmp_path / "picks" / "picks.csv").write_text("\n".join(lines))
    check(found(tmp_path / "picks"), QUAKES)


def test_a_second_run_repeats_nothing_and_leaves_the_analysts_work(cli, archive):
    assert "Found 3 earthquakes" in cli("detect", archive)[1]
    session, entries = queue(archive)
    review = session.load(entries[0])
    picking.delete(review)
    picking.set_status(review, status="reviewed")
    left = review.items_of_type(Pick)
    session.leave(review) if review.store.save() else pytest.fail("not saved")
    carry_out(joint_edit_plans.discard, session, other := session.load(entries[1]))
    other.store.save()
    session.leave(other)
    stored = {path: path.read_bytes() for path in (archive / "phaselens-review").glob("*.xml")}
    assert "had been searched before" in cli("detect", archive)[1]
    cli("detect", archive, "--sensitivity", "high", "--model", "ak135")
    cli("detect", archive, "--start", START + 30)
    assert {path: path.read_bytes() for path in stored} == stored
    session, entries = queue(shutil.move(archive, archive.with_name("moved")))
    assert [(entry.time_ns - START.ns) / 1e9 for entry in entries] == pytest.approx([100, 900], abs=0.3)
    review = session.load(entries[0])
    assert (review.review_status.status, review.items_of_type(Pick)) == ("reviewed", left)
    assert cli("export", session.dataset.root, "--status", "reviewed", "-o", archive.with_name("out.xml"))[0] == 0
    assert [len(event.picks) for event in obspy.read_events(str(archive.with_name("out.xml")))] == [11]


def test_a_run_that_is_stopped_goes_on_from_there(cli, archive):
    def stop(done, *_):
        if done:
            raise KeyboardInterrupt

    session = Session.open([archive], OpenOptions())
    with pytest.raises(KeyboardInterrupt):
        detection_call(session)(progress=stop)
    assert [queue_new_detections(session), queue_new_detections(session)] == [2, 0]
    assert len(session.load(session.first_automatic()).event.picks) == 12
    assert queue(archive)[1][0].time_ns == pytest.approx((START + 100).ns, abs=3e8)
    assert "Found 3 earthquakes with 6 stations. 1 of 2 hours had been searched before." in cli("detect", archive)[1]
    assert len(queue(archive)[1]) == 3


def test_hours_in_worker_processes_give_the_same_as_the_command(found, archive, monkeypatch):
    expected, data = found(archive), phaselens.read(archive)
    # Two hours are too few to be worth workers, so they are sent there.
    monkeypatch.setattr(
        "phaselens.operations.detection.hourly_search.parallel_map",
        lambda search, hours: iter([jobs.processes.submit(search, hour).result() for hour in hours]),
    )
    result = pickle.loads(pickle.dumps(phaselens.detect(data.catalog, data.stations, data.waveforms)))
    assert result.catalog.to_obspy().events == expected.events


def test_records_that_arrive_later_are_taken_in(cli, tmp_path):
    archive = write_archive(tmp_path / "archive", records().slice(None, START + 700))
    assert "Found 2" in cli("detect", archive)[1]
    assert "Found 3" in cli("detect", write_archive(archive))[1]
    assert len(queue(archive)[1]) == 3


@pytest.mark.parametrize("sds", [False, True])
def test_a_corrupt_day_file_is_named_and_skipped(cli, tmp_path, sds):
    archive = write_archive(tmp_path / "archive", sds=sds)
    [file] = archive.rglob("XX.B..HHZ.D.2021.182")
    file.write_bytes(file.read_bytes()[:40] + bytes(range(256)) * 40)
    status, said, errors = cli("detect", archive)
    assert (status, file.name in errors, "Found 3" in said) == (0, True, True)


def test_damaged_or_newer_results_are_named(cli, archive):
    cli("detect", archive)
    first, second = sorted((archive / "phaselens-review" / "detections").iterdir())
    first.write_text("{")
    assert first.name in cli("inspect", archive)[1]
    assert "Found 3" in cli("detect", archive)[1]
    second.write_text(newer := json.dumps({"phaselens_detections": 99}))
    assert "newer Phaselens" in cli("detect", archive)[2]
    assert second.read_text() == newer


def test_what_cannot_work_is_refused_at_once(cli, archive, tmp_path):
    def refusal(*words):
        status, _, errors = cli("detect", *words)
        assert status != 0
        return errors

    write_stations(tmp_path / "two")
    (tmp_path / "two" / "picks.csv").write_text(f"station,phase,time\nA,P,{START}\nB,P,{START + 1}\n")
    assert "at least 3 places, and these are at 2" in refusal(tmp_path / "two")
    (tmp_path / "file").touch()
    assert "cannot write" in refusal(archive, "--out", tmp_path / "file" / "reviews")
    assert "cannot write" in refusal(archive, "-o", tmp_path / "nowhere" / "found.xml")
    write_stations(archive, "A")
    assert "there are none for XX.B, XX.C" in refusal(archive)


def test_picks_need_no_origin_and_no_coordinates(cli, tmp_path):
    records().select(station="D").slice(START + 81, START + 140).write(str(tmp_path / "one.mseed"), "MSEED")
    assert cli("autopick", tmp_path / "one.mseed", "-o", tmp_path / "picks.xml")[0] == 0
    p, s = sorted(obspy.read_events(str(tmp_path / "picks.xml"))[0].picks, key=lambda pick: pick.time)
    assert (p.phase_hint, p.polarity, s.phase_hint) == ("P", "positive", "S")
    assert [p.time - START, s.time - START] == pytest.approx(onsets_s(QUAKES[0], "D")[:2], abs=0.05)
    assert p.comments[0].text.startswith("probability")


def test_a_wide_network_gets_the_crust_beneath_it_unless_a_model_is_chosen(cli, tmp_path):
    folder, span = recording("E_continuous_2019_mesetas"), ("--start", "2019-12-24T21:15", "--end", "2019-12-24T21:20")
    assert "they are located in CRUST2.0_3N_75W" in cli("detect", folder, "--out", tmp_path / "own", *span)[1]
    session = Session.open([folder], OpenOptions(out=tmp_path / "own"))
    review = session.load(session.first_automatic(), waveforms=False)
    assert review.model.name == "CRUST2.0_3N_75W"
    assert any("Moho at 47 km" in note for note in review.model.notes)

    data = phaselens.read(folder, out=tmp_path / "unused")
    result = phaselens.detect(data.catalog, data.stations, data.waveforms, data.model, start=span[1], end=span[3])
    by_command = phaselens.read(folder, out=tmp_path / "own").catalog
    assert [e.origin.hypocentre for e in result.catalog] == [e.origin.hypocentre for e in by_command if e.origin]

    assert "CRUST" not in cli("detect", folder, "--model", "iasp91", "-o", tmp_path / "found.xml", *span)[1]
    events = obspy.read_events(str(tmp_path / "found.xml"))
    assert {str(event.origins[0].earth_model_id).rpartition("/")[2] for event in events} == {"iasp91"}


@pytest.mark.parametrize(
    ("latitude", "longitude", "least_km", "most_km"),
    [(33, 88, 62, 78), (-25, -130, 9, 13), (49, 9, 27, 34), (-17, 179.5, 10, 32), (89.5, 0, 8, 30)],
    ids=["Tibet", "Pacific", "Germany", "date line", "pole"],
)
def test_the_crust_beneath_a_network_has_the_known_moho(latitude, longitude, least_km, most_km):
    north, east = np.array([latitude, latitude - 2, latitude - 1]), (longitude + np.array([0, 0, 2]) + 180) % 360 - 180
    moho = regional_crust_model(north, east).boundary("moho")
    assert least_km < moho.depth_km < most_km
    assert 6.6 <= moho.above.vp_km_s < moho.below.vp_km_s
    assert regional_crust_model(latitude - np.array([0, 0.5, 1]), east[[0, 0, 0]]) is None


def test_single_stations_with_no_origin():
    recording("C_local_ncedc_single_stations")
    shares = picker_scores.unguided_shares()
    assert shares["P"] >= 0.8
    assert shares["S"] >= 0.6


def test_an_export_among_the_data_is_not_taken_for_more_earthquakes(cli, archive):
    cli("detect", archive)
    assert cli("export", archive, "-o", archive / "picks.csv")[0] == 0
    assert "Found 3" in cli("detect", archive, "--sensitivity", "low")[1]
    assert [bool(entry.origin) for entry in Session.open([archive], OpenOptions()).dataset.entries] == [True] * 3


def test_a_catalogue_beside_the_records_is_not_repeated(cli, archive):
    (archive / "catalogue.csv").write_text(f"time,latitude,longitude,depth_km\n{START + 100},40.03,30.04,8\n")
    assert "The input already has 1 of them" in cli("detect", archive)[1]
    assert len(queue(archive)[1]) == 3


def scattered(count):
    return load_model(), *np.random.default_rng(0).uniform(0, 4, (2, count)), np.zeros(count)


def test_a_large_network_never_holds_every_distance_from_its_trial_sources():
    tracemalloc.start()
    try:
        network = SearchGrid(*scattered(250))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * 250 * len(network.nodes)
    some = slice(None, None, 97)
    assert np.array_equal(network.nearest[some], network.distances_km(network.nodes[some]).argsort(axis=1)[:, :12])
