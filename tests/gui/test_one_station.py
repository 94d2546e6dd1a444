"""Locating from one station in the window."""

from itertools import combinations

import pytest
from PySide6.QtGui import QPainter, QPicture

from bare_recordings import RECORDINGS, bare_copy

ONSETS = {"P": "05:54:34.7", "pP": "05:56:39.9", "S": "06:02:36.9"}
"""Model-labelled onsets of the Okhotsk earthquake at AE.113A."""


@pytest.mark.skipif(not RECORDINGS.is_dir(), reason="the real recordings are not beside the project")
def test_three_picks_give_an_origin_and_its_predictions_as_one_edit(sit_down, tmp_path):
    rows = (f"AE,113A,{phase},2013-05-24T{time}Z" for phase, time in ONSETS.items())
    (bare_copy("okhotsk", tmp_path, "113A") / "picks.csv").write_text("\n".join(["network,station,phase,time", *rows]))
    analyst = sit_down(tmp_path)
    analyst.press("L")
    path = analyst.review.distance_azimuth("AE.113A")
    assert (path.distance_deg, path.back_azimuth_deg) == (pytest.approx(65.3, abs=2), pytest.approx(321, abs=10))
    assert analyst.review.origin.depth_km == pytest.approx(609, abs=40)
    assert analyst.remark.startswith("Located. Seen from 113A, it is 66.")
    assert "sS" in [row[0] for row in analyst.table("phases")]
    assert "Poorly constrained" in analyst.alerts
    for plot in analyst.charts("residuals").plots:
        picture = QPicture()
        painter = QPainter(picture)
        boxes = [box for box, *_ in plot.getAxis("bottom").generateDrawSpecs(painter)[2]]
        painter.end()
        assert not any(first.intersects(second) for first, second in combinations(boxes, 2))
    analyst.press("Ctrl+Z")
    assert analyst.alerts == ""
    assert (analyst.review.origin, analyst.review.event.picks[0].direction) == (None, None)
