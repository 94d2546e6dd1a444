"""What users stored with an earlier release opens whole."""

import hashlib
import json
import os
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest

from network import QUAKES, START, write_archive
from phaselens.core.events import Pick
from phaselens.gui.actions.table import ACTIONS
from phaselens.gui.window.keymap import Keymap
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.report import review_notes
from phaselens.session.tools import picking
from phaselens.store.reviews.file_summary import CODEC
from phaselens.store.settings import load_settings
from phaselens.store.window_layout import layout_path, read_layout
from reviewing import finish, held
from samples import open_review, saved, saved_events, write_local

RELEASE = Path(__file__).parent / "0.1.0"
SECOND_RELEASE = RELEASE.parent / "4543adc"
REVIEWS = sorted(f"../{path.parts[-3]}/{path.parent.name}" for path in RELEASE.parent.glob("*/*/expected.json"))


def lay_out(name, folder, reviews=None):
    write_local(folder, origin=False)
    if (RELEASE / name / "input").exists():
        shutil.copytree(RELEASE / name / "input", folder, dirs_exist_ok=True)
    shutil.copytree(RELEASE / name / "review", reviews or folder / "phaselens-review")
    return json.loads((RELEASE / name / "expected.json").read_text())


def as_released(now, then):
    """`now` without the fields that records have gained since."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {name: as_released(now.get(name), value) for name, value in then.items()}
    if isinstance(then, list) and isinstance(now, list | tuple) and len(now) == len(then):
        return [as_released(*pair) for pair in zip(now, then, strict=True)]
    return now


def assert_whole(review, expected):
    found = {
        "items": json.loads(CODEC.as_json(sorted(review.items.values(), key=lambda item: item.id))),
        "origin": review.origin and json.loads(CODEC.as_json(review.origin.hypocentre)),
        "magnitude": review.magnitude,
        "mechanism": review.mechanism,
        "status": review.review_status.status,
    }
    assert as_released(found, expected) == expected
    assert not [note for note in review_notes(review) if note.kind == "skipped"]


def digest(*paths):
    """How release 0.1.0 names a file after the folders that it is about."""
    return hashlib.sha256(b"\0".join(os.fsencode(path.resolve()) for path in paths)).hexdigest()[:16]


def test_no_fixture_is_missing():
    assert len(REVIEWS) == 11


@pytest.mark.parametrize("name", REVIEWS)
def test_a_review_opens_whole_and_stays_whole_once_saved_again(tmp_path, name):
    expected = lay_out(name, tmp_path / "event")
    session = Session.open([tmp_path / "event"], OpenOptions())
    [entry] = session.dataset.entries
    assert session.queue.statuses[entry].status == expected["status"]
    assert_whole(review := session.load(entry), expected)
    assert review.store.save()
    assert len(saved_events(tmp_path)) == 1
    assert_whole(open_review(tmp_path / "event"), expected)


@pytest.mark.parametrize("place", ["--out", "rescued", "chosen"])
def test_a_review_that_was_kept_elsewhere_is_found(tmp_path, home, place):
    folder, elsewhere = tmp_path / "event", tmp_path / "elsewhere"
    rescue = home / "data" / "rescued" / digest(folder / "phaselens-review")
    expected = lay_out("every-item", folder, rescue if place == "rescued" else elsewhere)
    if place == "chosen":
        rescue.mkdir(parents=True)
        (rescue / "other-folders.txt").write_bytes(os.fsencode(elsewhere) + b"\n")
    assert_whole(open_review(folder, out=elsewhere if place == "--out" else None), expected)


def test_a_review_in_a_listed_folder_is_found(tmp_path, home):
    expected = lay_out("../4543adc/every-item", tmp_path / "event", elsewhere := tmp_path / "elsewhere")
    listed = (SECOND_RELEASE / "review-folders.jsonl").read_text().replace('"FOLDER"', json.dumps(str(elsewhere)))
    saved(home / "data" / "review-folders.jsonl", listed)
    assert_whole(open_review(tmp_path / "event"), expected)


@pytest.mark.parametrize(
    ("release", "band"), [(RELEASE, "1-10 Hz 4 poles zero-phase"), (SECOND_RELEASE, "2-20 Hz")], ids=["first", "second"]
)
def test_the_last_position_comes_back(tmp_path, home, release, band):
    lay_out("every-item", folder := tmp_path / "event")
    (positions := home / "state" / "positions").mkdir(parents=True)
    shutil.copy(release / "position.json", positions / f"{digest(folder, folder / 'phaselens-review')}.json")
    session = Session.open([folder], OpenOptions())
    session.enter(review := session.load(session.first_entry()), None)
    view = json.loads((release / "position.json").read_text())["view"]
    assert str(review.view.filter) == band
    for name in view.keys() - {"is", "filter"}:
        field = {"slides": "synthetic_lags"}.get(name, name)
        assert json.loads(json.dumps(getattr(review.view, field))) == view[name], name


def test_detections_are_in_the_queue_with_their_picks(tmp_path):
    shutil.copytree(RELEASE.parent / "d2c5e65" / "detected", write_archive(tmp_path) / "phaselens-review")
    session = Session.open([tmp_path], OpenOptions())
    reviews = [session.load(entry, waveforms=False) for entry in session.dataset.entries]
    assert [(r.origin.time_ns - START.ns) / 1e9 for r in reviews] == pytest.approx([q[0] for q in QUAKES], abs=0.25)
    assert [len(review.items_of_type(Pick)) for review in reviews] == [12, 12, 12]


def test_the_settings_apply_with_every_key():
    settings = load_settings(RELEASE / "settings.toml")
    keymap = Keymap(settings, [action.id for action in ACTIONS])
    assert settings.problems + keymap.problems == []
    assert (settings.author, settings.calibration, settings.theme) == ("duty analyst", "richter", "dark")
    assert list(map(str, settings.filters)) == ["1-10 Hz", "2-20 Hz 4 poles", "0.5- Hz zero-phase"]
    assert (settings.phases["local"], settings.phases["own"]) == (("P", "S", "PmP"), ("PKP", "SKS"))
    own = {
        "pick.accept": ["Y", "Q"],
        "file.bulletin": ["Ctrl+B"],
        "pick.p": ["F9"],
        "status.reopen": ["Ctrl+R", "Shift+N"],
        "station.unhide": ["Shift+P", "Ctrl+J"],
        "zoom.in": ["PageUp"],
        "view.reset": [],
    }
    assert {name: keymap.keys[name] for name in own} == own


def test_the_constants_of_a_network_apply():
    settings = load_settings(SECOND_RELEASE / "settings.toml")
    assert settings.problems == []
    assert (settings.agency, settings.ml_terms, settings.distance_weighting) == ("TST", {"NEAR": 0.15}, (50, 150))
    assert (settings.lg_gamma_per_km, settings.has_user_calibration, bool(settings.coda)) == (0.00063, True, True)


def test_a_half_finished_fetch_goes_on_where_it_stopped(cli, server, tmp_path):
    shutil.copytree(RELEASE / "fetch", folder := tmp_path / "fetched")
    record = folder / ".fetch.json"
    record.write_text(record.read_text().replace("http://127.0.0.1:PORT", server.url))
    assert cli("fetch", "--service", server.url, "--out", folder, "--event-id", "ev1")[0] == 0
    assert {station for _, station in server.asked} == {"MID", "FAR"}
    assert sorted(open_review(folder).stations) == ["XX.FAR", "XX.MID", "XX.NEAR"]


def test_a_default_key_that_came_later_gives_way_to_the_users_own(tmp_path):
    released = json.loads((RELEASE / "interface.json").read_text())["actions"]
    # The catalogue view gives some of the released keys another meaning, which applies only while it is open.
    in_release = {key for keys in released.values() for key in keys}
    later = list(
        dict.fromkeys(k for keys in load_settings().default_keys.values() for k in keys if k not in in_release)
    )
    (tmp_path / "s.toml").write_text(f'version = 1\n[keys]\n"status.reopen" = {json.dumps(later)}\n')
    keymap = Keymap(load_settings(tmp_path / "s.toml"), [action.id for action in ACTIONS])
    assert (keymap.problems, keymap.keys["status.reopen"]) == ([], later)


def test_a_moved_and_a_deleted_pick_stay_so_though_the_reader_now_gives_other_ids(tmp_path):
    shutil.copytree(RELEASE / "from-ims" / "input", tmp_path, dirs_exist_ok=True)
    shutil.copytree(RELEASE / "from-ims" / "review", tmp_path / "phaselens-review")
    assert sorted(held(open_review(tmp_path))) == [
        ("FAR", "P", 13540),
        ("FAR", "S", 23370),
        ("MID", "P", 7820),
        ("MID", "S", 13500),
        ("NEAR", "P", 4360),
    ]


def test_the_window_is_laid_out_as_it_was_left():
    layout = (RELEASE.parent / "055a600" / "window.json").read_bytes()
    layout_path().parent.mkdir(parents=True, exist_ok=True)
    layout_path().write_bytes(layout)
    assert json.loads(layout).items() <= {"phaselens_window": 1, **asdict(read_layout())}.items()


@pytest.mark.parametrize("name", ["datum", "datum-journal"])
def test_a_depth_that_counted_from_a_datum_is_migrated_once(tmp_path, name):
    shutil.copytree(SECOND_RELEASE / name / "input", folder := tmp_path / "event")
    shutil.copytree(SECOND_RELEASE / name / "review", folder / "phaselens-review")
    for _ in range(2):
        review = open_review(folder)
        assert review.own_origin.hypocentre.depth_km == pytest.approx(3.974)
        assert (review.magnitude, review.out_of_date) == (pytest.approx(1.54, abs=0.005), [])
        assert [review.residual_s(pick) for pick in review.items_of_type(Pick)] == pytest.approx([0] * 12, abs=0.01)
        picking.set_status(review, notes=f"{review.review_status.notes} Seen.")
        finish(review)
    assert saved_events(tmp_path)[0].preferred_origin().depth == pytest.approx(3974)


def test_an_export_whose_depth_counted_from_a_datum_is_migrated(cli, tmp_path):
    assert (
        cli("export", SECOND_RELEASE / "datum-export.xml", "-o", tmp_path / "again.xml", "--out", tmp_path / "r")[0]
        == 0
    )
    for path in (SECOND_RELEASE / "datum-export.xml", tmp_path / "again.xml"):
        assert open_review(path, out=tmp_path / "r").origin.depth_km == pytest.approx(3.974)


def test_detections_whose_depths_counted_from_a_datum_are_migrated(tmp_path):
    shutil.copytree(SECOND_RELEASE / "detected-under-a-datum", write_archive(tmp_path) / "phaselens-review")
    session = Session.open([tmp_path], OpenOptions())
    depths_km = [session.load(entry, waveforms=False).origin.depth_km for entry in session.dataset.entries]
    assert depths_km == pytest.approx([quake[3] for quake in QUAKES], abs=0.2)
