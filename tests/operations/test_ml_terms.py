"""Station terms of ML, against planted ones."""

from dataclasses import replace

import numpy as np
import obspy
import pytest

import phaselens
from example_data import TOO_LARGE, write_amplitudes
from phaselens.cli.main import main
from phaselens.core.events import Preference
from phaselens.core.events.items import MAGNITUDE
from phaselens.core.events.out_of_date import out_of_date
from phaselens.store.settings import load_settings
from phaselens_engine.source import fit_station_terms

TERMS = [-excess for excess in TOO_LARGE.values()]


def readings(rng, terms, events=60, blunders=0.0):
    """The larger an event, the more stations record it, so that the mean of a station's magnitudes misleads."""
    size = rng.uniform(1, 4, events)
    event, station = np.nonzero(np.arange(len(terms)) < 3 + (size[:, None] - 1) * len(terms) / 3)
    noise = rng.normal(0, 0.15, len(event)) + 2 * (rng.random(len(event)) < blunders)
    return event, station, size[event] - terms[station] + noise


def test_planted_terms_are_recovered_among_blunders_and_within_their_errors():
    rng, misses, errors = np.random.default_rng(0), [], []
    for _ in range(6):
        terms = rng.uniform(-0.4, 0.4, 10)
        fit = fit_station_terms(*readings(rng, terms, blunders=0.04))
        misses += list(fit.terms - (terms - terms.mean()))
        errors += list(fit.errors)
    assert np.abs(misses).max() < 0.15
    assert np.std(np.divide(misses, errors)) == pytest.approx(1, abs=0.3)


def test_the_scatter_of_events_that_are_left_out_falls_to_the_noise():
    rng = np.random.default_rng(1)
    before, after = fit_station_terms(*readings(rng, np.linspace(-0.4, 0.4, 8)[rng.permutation(8)])).scatter
    assert (before > 0.25, after) == (True, pytest.approx(0.15, abs=0.02))


def test_networks_that_share_no_event_each_keep_their_level():
    event, station = np.divmod(np.arange(60), 3)
    station += 3 * (event % 3 == 0)
    terms = np.array([0.2, 0, -0.2, 0.3, -0.1, -0.2])
    assert fit_station_terms(event, station, station // 3 - terms[station]).terms == pytest.approx(terms)


def estimate(folder, **options):
    data = phaselens.read(folder)
    return phaselens.ml_terms(data.catalog, data.stations, **options)


def test_a_wrong_gain_is_named_and_does_not_move_the_other_stations(tmp_path):
    result = estimate(write_amplitudes(tmp_path, too_large=TOO_LARGE | {"A": 2, "F": 0.5}))
    assert result.table["term"] == pytest.approx([-2, *TERMS[1:5], -0.5], abs=0.02)
    assert [(note.kind, note.subject) for note in result.notes] == [("suspect", "XX.A")]
    assert [event.magnitude.value for event in result.catalog] == pytest.approx([2] * 12, abs=0.04)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": 9}, "Too few data for station corrections: 9 events with an origin"),
        (
            {"too_large": {"A": 0, "B": 0.3}},
            "Too few data for station corrections: 24 station magnitudes at 2 stations",
        ),
        ({"too_large": {}}, "0 station magnitudes"),
        ({"too_large": dict.fromkeys("ABCDEF", 0), "scatter": 0.2}, "would not reduce the scatter"),
    ],
)
def test_data_that_cannot_give_terms_say_why(tmp_path, options, message):
    with pytest.raises(phaselens.PreconditionError, match=message):
        estimate(write_amplitudes(tmp_path, **options))


def test_the_command_saves_terms_that_hold_for_their_calibration_and_yield_to_the_settings(tmp_path, capsys):
    folder = write_amplitudes(tmp_path / "data")
    assert main(["magnitude", str(folder), "--fit-terms", "-o", str(tmp_path / "ml.xml")]) == 0
    assert not (folder / "phaselens-review").exists()
    written = [one.mag for event in obspy.read_events(tmp_path / "ml.xml") for one in event.station_magnitudes]
    assert written == pytest.approx([2] * 72, abs=0.07)
    assert main(["magnitude", str(folder), "--save-terms"]) == 0
    assert "ML corrections for 6 stations, from 12 events" in capsys.readouterr().out
    data = phaselens.read(folder)

    def at_a(**options):
        values = phaselens.magnitude(data.catalog[0], data.stations, **options).station_values["ML"]
        return next(one for one in values if one.station_id == "XX.A")

    assert (at_a().value, at_a().note) == (pytest.approx(2, abs=0.05), "imported, correction -0.30 ± 0.01")
    assert at_a(calibration="richter").note == "imported"
    assert at_a(settings=replace(load_settings(), ml_terms={"A": 1.0})).value == pytest.approx(3.3, abs=0.05)
    assert estimate(folder).table["term"] == pytest.approx(TERMS, abs=0.02)


def test_an_ml_is_out_of_date_until_it_is_computed_with_the_new_terms(tmp_path):
    data = phaselens.read(write_amplitudes(tmp_path))
    measured = [phaselens.magnitude(event, data.stations).event for event in data.catalog]
    other = replace(measured[0].magnitude, id="other", type="mb", input_digest="", created_ns=2 * 10**18)
    choice = Preference(MAGNITUDE, measured[0].magnitude.id, "", 3 * 10**18)
    measured[:2] = measured[0].edited([other, choice]), measured[1].edited([other])
    result = phaselens.ml_terms(measured, data.stations)
    assert [event.magnitude.type for event in result.catalog[:2]] == ["ML", "mb"]
    old, new = measured[2], result.catalog[2]
    assert (out_of_date(old), out_of_date(new), len(new.magnitudes)) == ({}, {}, 1)
    [stale] = out_of_date(replace(old, folder=new.folder)).values()
    assert stale.reason == "the station corrections have changed"


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("phaselens_ml_terms = 2", "from a newer Phaselens"),
        ("[stations", "line 1|end of document"),
        ('phaselens_ml_terms = 1\ncalibration = "richter"\nstations.A = { term = nan }', "term"),
    ],
)
def test_a_file_of_terms_that_cannot_be_used_is_named_and_kept(tmp_path, text, problem):
    (path := write_amplitudes(tmp_path) / "phaselens-review" / "ml-terms.toml").parent.mkdir()
    path.write_text(text)
    assert any(note.subject.endswith("ml-terms.toml") for note in phaselens.read(tmp_path).notes)
    with pytest.raises(phaselens.PreconditionError, match=problem):
        estimate(tmp_path).save(path.parent)
    assert path.read_text() == text
