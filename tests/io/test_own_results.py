"""In a phase file, the analyst's results stand apart from the input's and from their own earlier ones."""

from dataclasses import replace

import pytest

from exporting import export_reviews
from phaselens.core.events import Mechanism, Pick, WaveformFit
from phaselens.core.events.picks import new_id
from phaselens.session.tools import picking
from phaselens.session.tools.magnitudes import apply_magnitude, magnitude_call
from reviewing import locate
from samples import open_review, write_local


def exported(review, path, form):
    said = export_reviews([review], path, form)
    return path.read_text().splitlines(), " ".join(said)


def fit(review, moment_nm):
    used = (("XX.FAR", "P"),)
    about = WaveformFit(review.origin, 1.0, True, (0.02, 0.08), 0.9, used, (), (), 90, (10,), (0.1,), (5, 15))
    values = (moment_nm, -moment_nm, 0.0, 0.0, 0.0, 0.0)
    review.edit(
        "fit", put=[Mechanism(new_id("mechanism"), values, origin=review.origin, fit=about, **review.creation_info())]
    )


@pytest.fixture
def review(tmp_path):
    made = open_review(write_local(tmp_path / "data", picks="manual"))
    made.settings = replace(made.settings, author="ana")
    locate(made)
    return made


def test_a_tensor_that_was_fitted_again_goes_out_once_and_the_message_says_which_is_lost(review, tmp_path):
    fit(review, 1e15)
    fit(review, 4e16)
    lines, said = exported(review, tmp_path / "a.nordic", "nordic")
    assert [line[52:62].strip() for line in lines if line.startswith(" MT")] == ["4.000E+16"]
    assert " 3.9W" not in "".join(lines)
    assert "cannot hold 1 superseded magnitude and 1 superseded mechanism" in said


def test_only_our_magnitudes_get_our_name(review, tmp_path):
    fit(review, 4e16)
    lines, _ = exported(review, tmp_path / "a.ims", "ims")
    first = next(at for at, line in enumerate(lines) if line.startswith("Magnitude")) + 1
    assert [line[20:29].strip() for line in lines[first : first + 2]] == ["", "ana"]
    review.settings = replace(review.settings, agency="OBS")
    line = exported(review, tmp_path / "a.nordic", "nordic")[0][0]
    assert (line[45:48], line[60:63], line[63:71]) == ("OBS", "   ", " 5.0WOBS")


def test_a_station_with_an_amplitude_and_no_pick_has_its_place(review, tmp_path, cli):
    apply_magnitude(review, magnitude_call(review)())
    review.edit("delete", remove=[pick for pick in review.items_of_type(Pick) if pick.channel.station == "FAR"])
    review.store.save()
    assert "coordinates are missing" not in cli("export", tmp_path / "data", "-o", tmp_path / "a.nordic")[2]
    assert "FAR" in (tmp_path / "a.nordic.sta").read_text()


def test_a_note_keeps_its_letters_without_their_accents(review, tmp_path):
    picking.set_status(review, notes="Señal clara")
    lines, said = exported(review, tmp_path / "a.nordic", "nordic")
    assert any("Senal clara" in line for line in lines)
    assert "special letters in the comments" in said
