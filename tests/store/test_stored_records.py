"""Stored records are checked for their types, yet all that a release could write is read, and written the same."""

import json
import math
import zlib
from pathlib import Path

import pytest

from phaselens.core.events import Pick
from phaselens.store.codec import from_json
from phaselens.store.reviews.file_summary import CODEC
from phaselens.store.reviews.journal import read_records
from phaselens.store.reviews.reading import read_summaries
from phaselens.store.reviews.versions import ItemVersion
from phaselens.store.settings import load_settings

RELEASE = Path(__file__).parents[1] / "released" / "4543adc"
CHANNEL = {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHZ"}
PICK = {"is": "pick", "id": "p", "channel": CHANNEL, "phase": "P", "time_ns": 1583298380250000000}
ORIGIN = {"is": "origin", "time_ns": 5, "latitude": 10, "longitude": 20.5, "depth_km": None}
EMPTY = (None, False, "")


def journal_of(folder, item):
    record = json.dumps([{"is": "version", "stamp": "1-a", "id": item["id"], "item": item}]).encode()
    path = folder / "20200304T050607.250.1-a.journal"
    path.write_bytes(b"phaselens-journal 2\n%08x %s\n" % (zlib.crc32(record), record))
    [summary] = read_summaries([path])
    return summary


@pytest.mark.parametrize(
    "mistake",
    [{"time_ns": "noon"}, {"phase": None}, {"automatic": 1}, {"channel": ORIGIN}, {"later": 1}, {"is": "filter"}],
    ids=str,
)
def test_a_record_of_the_wrong_shape_marks_its_journal_as_damaged(tmp_path, mistake):
    summary = journal_of(tmp_path, PICK | mistake)
    assert (summary.versions, summary.problem[:14]) == ((), "unknown record")


def test_a_wrong_record_in_a_journal_of_format_1_marks_it_as_damaged(tmp_path):
    record = json.dumps([{"is": "change", "id": "p", "before": None, "after": PICK | {"time_ns": "noon"}}]).encode()
    path = tmp_path / "20200304T050607.250.1-a.journal"
    path.write_bytes(b"phaselens-journal 1\n%08x %s\n" % (zlib.crc32(record), record))
    [summary] = read_summaries([path])
    assert (summary.versions, summary.problem[:14]) == ((), "unknown record")


def test_what_only_pythons_json_can_say_is_read_and_written(tmp_path):
    odd = {"weight": 1, "snr": math.inf, "earlier_s": math.nan, "later_s": None, "comment": "caf\udce9"}
    stored = journal_of(tmp_path, PICK | odd).versions[0].item
    for pick in (stored, CODEC.decode(from_json(CODEC.as_json(stored)), Pick)):
        assert (pick.weight, pick.snr, pick.upper_uncertainty_s, pick.comment, pick.author) == (
            1,
            math.inf,
            None,
            "caf\udce9",
            "",
        )
        assert math.isnan(pick.lower_uncertainty_s)


def test_an_origin_keeps_the_text_from_which_ids_were_made(tmp_path):
    origin = journal_of(tmp_path, {"is": "solution", "id": "s", "origin": ORIGIN}).versions[0].item
    assert (origin.id, repr(origin)) == ("s", "Origin(time_ns=5, latitude=10, longitude=20.5, depth_km=None)")


def test_a_released_journal_is_written_again_with_the_same_keys_and_values():
    def without_later_fields(record):
        later = {"pick": "relative_weight", "solution": "automatic", "version": "event"}.get(record.get("is"))
        unset = {
            "quality": ("density", "method"),
            "ellipse": ("depth_above_km", "depth_below_km"),
            "pick": ("direction",),
            "amplitude": ("from_sensitivity", "spectrum"),
            "magnitude": ("terms_digest", "corner_hz", "corner_error_hz"),
        }.get(record.get("is"), ())
        return {key: value for key, value in record.items() if key != later and not (key in unset and value in EMPTY)}

    edits = [edit for path in RELEASE.glob("*/review/*.journal") for edit in read_records(path).values[1:]]
    again = CODEC.as_json([CODEC.decode(edit, tuple[ItemVersion, ...]) for edit in edits])
    assert len(edits) > 5
    assert json.loads(again, object_hook=without_later_fields) == edits


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("version = 2", "version: this Phaselens knows version 1"),
        ('author = "a\\tb"', "author: expected a name in quotes"),
        ('agency = "BER\\n"', "agency: expected a code in quotes"),
        ("distance_weighting = [300, 100]", "distance_weighting: distance weighting takes two"),
        ("distance_weighting = [true, 100]", "distance_weighting: distance weighting takes two"),
        ("lg_gamma_per_km = nan", "lg_gamma_per_km: expected a number from 0 to 0.02"),
        ("ml_terms = 1", "ml_terms: expected a station's code"),
        ('ml_terms.KONO = "1"', "ml_terms.KONO: expected a station's code"),
        ("filters = []", "filters: expected a list of text"),
        ('phases.near = ["P"]', "phases.near: the lists are local"),
        ("keys.pick.p = [1]", "keys.pick.p: expected a list of text"),
        ("colour = 1", "colour: no such setting; there are version, author, agency, calibration"),
    ],
)
def test_a_mistake_in_the_settings_falls_back_to_its_default_alone(tmp_path, line, message):
    (tmp_path / "s.toml").write_text(f'theme = "dark"\n{line}\n')
    settings, expected = load_settings(tmp_path / "s.toml"), load_settings()
    assert settings.problems.pop().startswith(f"s.toml, {message}")
    expected.theme = "dark"
    assert settings == expected
