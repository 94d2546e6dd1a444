"""The demos as paths, and the help with its examples on them."""

import shlex
from pathlib import Path

import obspy
import pytest

import phaselens
from phaselens.cli.main import COMMANDS
from phaselens.gui.window import running
from phaselens.io.demo.files import WRITERS
from phaselens.io.exports.formats import OUTPUT_FORMATS
from phaselens.io.exports.models.formats import MODEL_FORMATS
from phaselens.jobs import no_progress
from phaselens.session.queue.demo import open_demo
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.tools import picking
from phaselens.store.demos import DEMOS, demo_folder
from samples import write_local


@pytest.fixture(autouse=True)
def _empty_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def opened(monkeypatch):
    """The sessions that commands would show in a window."""
    sessions = []
    monkeypatch.setattr(running, "run_window", lambda _, opener: sessions.append(opener(no_progress)))
    return sessions


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_the_help_ends_with_an_example_that_runs_on_a_fresh_machine(cli, opened, name):
    *_, heading, example = cli(*name.split(), "--help")[1].splitlines()
    words = shlex.split(example)[1:]
    assert (heading, words[0]) == ("example:", name or "demo")
    if name not in ("fetch", "desktop"):
        status, out, errors = cli(*words)
        assert status == 0, errors
        assert Path(words[-1]).stat().st_size if "-o" in words else out or opened


def test_the_help_lists_every_format_and_demo_and_a_command_only_those_that_hold_its_result(cli):
    def first_words(*words):
        return {line.split()[0] for line in cli(*words, "--help")[1].splitlines() if line.startswith("  ")}

    assert first_words() >= {*OUTPUT_FORMATS, *MODEL_FORMATS, *DEMOS, *COMMANDS}
    assert first_words("export") >= set(OUTPUT_FORMATS)
    assert first_words("fit") & set(OUTPUT_FORMATS) == {"quakeml", "nordic", "nordic1", "nordic2"}
    assert list(DEMOS) == list(WRITERS)


@pytest.mark.parametrize("name", DEMOS)
def test_a_demo_opens_by_name_as_synthetic_and_with_nothing_skipped(cli, opened, name):
    assert cli(name)[0] == 0
    [session] = opened
    assert (session.default_banner, session.dataset.notes) == ("SYNTHETIC records, made for practice.", [])
    assert "SYNTHETIC" in (demo_folder(name) / "README.txt").read_text(encoding="utf-8")


def test_a_real_folder_takes_precedence_over_a_demo_except_in_the_menu(tmp_path):
    write_local(tmp_path / "demo")
    assert list(phaselens.read("demo").stations) == ["XX.FAR", "XX.MID", "XX.NEAR"]
    assert open_demo(OpenOptions()).dataset.paths == (demo_folder("demo"),)


def test_a_command_that_fails_on_one_demo_names_one_that_suits_it(cli):
    status, _, errors = cli("locate", "demo-station")
    assert status == 1
    assert "(try: phaselens locate demo-catalogue " in errors


def test_a_demo_goes_to_a_temporary_folder_if_the_data_folder_cannot_be_written(home, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (home / "data").write_text("a file in the folder's place")
    assert "so the demo is in a temporary folder" in phaselens.read("demo-station").notes[0].text


def test_picks_on_an_earlier_demo_stay_with_its_records(cli, home):
    # An earlier release made the same earthquake, with other records, in this folder.
    WRITERS["demo"](earlier := home / "data" / "demo", no_progress)
    session = Session.open([earlier], OpenOptions())
    review = session.load(session.first_entry())
    picking.pick_phase(review, "P")
    review.store.close()

    assert phaselens.read("demo").catalog[0].picks == ()
    assert f"Your picks on the earlier demo are kept in {earlier}." in open_demo(OpenOptions()).default_banner
    assert cli("export", earlier, "--event", 1, "-o", "kept.xml")[0] == 0
    assert [pick.phase_hint for pick in obspy.read_events("kept.xml")[0].picks] == ["P"]
