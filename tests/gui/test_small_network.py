"""A network 500 m wide, whose lengths are shown in metres."""

import re

import numpy as np
import pytest

from made_up import write_station
from phaselens.core.notes import format_lengths
from samples import T0


@pytest.mark.parametrize(
    ("lengths_km", "text"),
    [
        ((12.34,), "12.3 km"),
        ((0.9996,), "1.0 km"),
        ((0.35,), "350 m"),
        ((-0.042,), "-42 m"),
        ((0.0004,), "0.4 m"),
        ((0.035, 0.02), "35 × 20 m"),
        ((2.5, 0.6), "2.5 × 0.6 km"),
        ((1.512, 0.014), "1,512 × 14 m"),
    ],
)
def test_no_length_is_rounded_away(lengths_km, text):
    assert format_lengths(*lengths_km) == text


def test_the_window_gives_distances_errors_and_shifts_in_metres(sit_down, tmp_path):
    """The source is 300 m beneath the input's epicentre, and the input puts it at 400 m."""
    rows, rng = ["network,station,channel,phase,time"], np.random.default_rng(0)
    for number, distance_km in enumerate((0.04, 0.15, 0.2, 0.25, 0.22, 0.18)):
        write_station(tmp_path, f"S{number}", (10, 20, 0.4), 65 * number, distance_km, rate_hz=500, span_s=(-1, 2))
        for phase, speed_km_s in (("P", 5.8), ("S", 3.36)):
            time_s = np.hypot(distance_km, 0.3) / speed_km_s + rng.normal(0, 0.001)
            rows.append(f"XX,S{number},BHZ,{phase},{T0 + time_s}")
    (tmp_path / "picks.csv").write_text("\n".join(rows))
    analyst = sit_down(tmp_path)
    assert analyst.table("picks")[0][4] == "40\u200am"
    analyst.press("L")
    residuals = analyst.panel("residuals")
    analyst.wait()
    assert not any(" km" in " ".join([str(value), *value.tooltip]) for value in analyst.summary.values())
    depth, epicentre = analyst.summary["Depth"], analyst.summary["Epicentre"]
    assert float(depth.text.removesuffix(" m")) == pytest.approx(300, abs=30)
    assert re.fullmatch(r"[\d.]+ to [\d.]+ m", depth.error)
    assert re.search(r"half-axes are [\d.]+ × [\d.]+ m", epicentre.tooltip[1])
    assert [chart.x_label for chart in residuals.charts if "m)" in chart.x_label] == ["Distance (m)", "East (m)"]
    origins = [" ".join(cells) for cells in analyst.table("origins")]
    assert not any(" km" in row for row in origins)
    assert any("400 m" in row for row in origins)
