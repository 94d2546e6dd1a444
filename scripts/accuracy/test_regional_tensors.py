"""Regional moment tensors match the published ones, and what cannot be fitted is refused."""

import csv

import obspy
import pytest
from obspy.core import event as quakeml

import phaselens
from regional_records import PLACES, measured, write_regional
from regional_scores import (
    EVENTS,
    folder_of,
    named_faults,
    planted_tally,
    rewritten,
    run,
    score,
    scores_without_each_trace,
)
from samples import recording

_LIMITS = dict(zip(EVENTS, ((0.9, 5), (0.9, 5), (0.9, 10), (0.85, 10)), strict=True))


@pytest.mark.parametrize("name", EVENTS)
def test_the_published_source_is_found_unattended(name):
    recording("G_tensors")
    found, (correlation, depth_km) = score(name, run(phaselens.fit, folder_of(name))), _LIMITS[name]
    assert found.correlation >= correlation
    assert abs(found.mw_error) <= 0.1
    assert abs(found.depth_error_km) <= depth_km


@pytest.mark.parametrize("name", EVENTS[:2])
def test_no_one_trace_decides(name):
    recording("G_tensors")
    result = run(phaselens.fit, folder_of(name))
    whole = score(name, result)
    for other in scores_without_each_trace(name, result):
        assert other.correlation > 0.85
        assert other.mw_error == pytest.approx(whole.mw_error, abs=0.05)
        assert other.depth_error_km == pytest.approx(whole.depth_error_km, abs=2)


@pytest.mark.parametrize(("skip_s", "length_s"), [(0, 400), (90, 130), (80, 110), (70, 150)])
def test_nenana_is_refused_even_if_its_records_show_nothing_of_the_time_before(tmp_path, skip_s, length_s):
    def cut(_, stream):
        start = stream[0].stats.starttime + skip_s
        stream.trim(start, start + length_s)

    recording("G_tensors")
    with pytest.raises(phaselens.PreconditionError, match="no reliable source"):
        run(phaselens.fit, rewritten("nenana_2012", tmp_path, cut))


def test_small_aftershocks_in_continuous_records_get_no_large_magnitude(tmp_path):
    with (recording("../tables") / "mesetas_reference_catalogue.csv").open() as file:
        rows = list(csv.DictReader(file))[::3]
    origins = (quakeml.Origin(time=row["time"], latitude=row["latitude"], longitude=row["longitude"]) for row in rows)
    catalog = obspy.Catalog([quakeml.Event(origins=[origin]) for origin in origins])
    data = phaselens.read(recording("E_continuous_2019_mesetas"), catalog, out=tmp_path)
    for row, event in zip(rows, data.catalog, strict=True):
        try:
            mw = measured(phaselens.fit(event, data.stations, data.waveforms).event)[1]
        except phaselens.PreconditionError:
            continue
        assert mw == pytest.approx(float(row["magnitude"]), abs=0.7)


@pytest.mark.parametrize(
    ("mw", "depth_km", "scale", "others"),
    [
        (3.2, 12, 1, {"noise": 30}),
        (3.5, 5, 1 / 6, {}),
        (5.0, 12, 6, {}),
        (6.5, 12, 3, {"magnitude": 4}),
        (7.4, 12, 6, {}),
        (5.2, 110, 1, {"listed_km": 10}),
        (4.6, 12, 1, {"late_s": 14}),
    ],
)
def test_sources_of_any_size_depth_and_distance(tmp_path, mw, depth_km, scale, others):
    places = [(scale * distance_km, azimuth_deg) for distance_km, azimuth_deg in PLACES]
    folder = write_regional(tmp_path / "event", mw=mw, depth_km=depth_km, places=places, **others)
    result = run(phaselens.fit, folder)
    correlation, found_mw, _ = measured(result.event)
    assert correlation > 0.95
    assert found_mw == pytest.approx(mw, abs=0.1)
    assert result.fit.depth_range_km[0] <= depth_km <= result.fit.depth_range_km[1]


def test_planted_faults_are_named_and_sound_stations_are_not():
    recording("G_tensors")
    assert named_faults(folder_of("california_2019")) == {}
    tally, scores = planted_tally("mtcarmel_2008", range(5), 2)
    assert sum(count for key, count in tally.items() if key[1] == "named") >= 8
    assert tally["flagged"] == 0
    assert min(one.correlation for one in scores) > 0.95
