"""What the window says where a result differs from another program's, or cannot be had."""

import math
import re
from dataclasses import replace

import obspy
import pytest

from phaselens.core.notes import report_lines
from phaselens.gui.scenes.tooltips.trace_marks import describe_pick
from phaselens.processing.event_notes import all_notes
from samples import write_local


def test_the_tooltip_of_the_rms_has_the_weighted_one(sit_down, tmp_path):
    analyst = sit_down(write_local(tmp_path / "data", picks="manual"))
    review = analyst.review
    poor = review.event.picks[-1]
    review.apply("move", review.event.edited([replace(poor, time_ns=poor.time_ns + 6 * 10**8, weight=0.25)]))
    analyst.press("L")
    used, rms = review.event.origin.arrivals, analyst.summary["Rms"]
    weighted_s = math.sqrt(sum((a.weight * a.residual_s) ** 2 for a in used) / sum(a.weight**2 for a in used))
    assert float(re.search(r"Weighted, it is (\S+) s", rms.tooltip[-1])[1]) == pytest.approx(weighted_s, abs=0.005)
    assert weighted_s < 0.5 * float(rms.text.split()[0])
    assert "HYPO71's ERH" in " ".join(analyst.summary["Epicentre"].tooltip)
    rows = analyst.panel("picks").table.row_model.rows
    lowered = {row.cells[6] for row in rows if "The locator lowered its weight." in row.tooltip}
    assert lowered
    assert "1" not in lowered


def test_with_no_responses_mc_is_offered_and_the_report_names_the_stations(sit_down, tmp_path):
    folder = write_local(tmp_path / "data", picks="manual")
    inventory = obspy.read_inventory(folder / "stations.xml")
    for channel in (channel for station in inventory[0] for channel in station):
        channel.response = None
    inventory.write(folder / "stations.xml", "STATIONXML")
    records = obspy.read(folder / "records.mseed")
    obspy.Stream([trace for trace in records if trace.stats.station != "MID"]).write(folder / "records.mseed", "MSEED")
    analyst = sit_down(folder)
    analyst.press("M")
    assert "Mc needs no response" in analyst.shown
    report = report_lines(all_notes(analyst.review))
    assert any("no instrument response" in line and "XX.NEAR" in line for line in report)
    assert any("no waveform here" in line and line.endswith("(MID)") for line in report)
    analyst.panel("magnitude").types.textActivated.emit("Mc")
    analyst.wait()
    analyst.press("M")
    assert analyst.panel("magnitude").method.text() == "Lee et al. (1972), central California"
    assert "Mc needs" not in analyst.shown


def test_the_probability_of_an_automatic_pick_is_explained(analyst):
    analyst.press("Ctrl+A")
    assert "Probability that it is right: " in describe_pick(analyst.review, analyst.review.current_pick)
    assert "the chance that the pick is right" in analyst.panel("picks").table.details.toolTip()
