"""With no origin and no picks, the cursor starts on the first clear onset."""

from pathlib import Path

import pytest

from phaselens.core.times import parse_iso
from reviewing import every_review, write_long_record
from samples import T0, onsets_s


def test_it_starts_on_the_p_of_a_distant_earthquake():
    [review] = every_review(Path("demo-station"))
    assert review.view.cursor_ns == pytest.approx(parse_iso("2000-02-01T12:09:49"), abs=5e8)


def test_it_starts_on_the_p_of_the_first_local_earthquake(tmp_path):
    [review] = every_review(write_long_record(tmp_path, minutes=8, quakes_s=(100, 300)))
    p_s, _ = onsets_s(review.view.station.removeprefix("XX."))
    assert review.view.cursor_ns == pytest.approx((T0 + 100 + p_s).ns, abs=1e8)


def test_in_noise_it_starts_near_the_start(tmp_path):
    [review] = every_review(write_long_record(tmp_path, minutes=8, quakes_s=()))
    assert T0.ns < review.view.cursor_ns < (T0 + 30).ns
