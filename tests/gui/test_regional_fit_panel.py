"""The regional source fit in the window."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from regional_records import PLACES, measured, write_regional
from samples import open_review, saved_events


def reverse_a_vertical(stream):
    stream.select(station="R0", component="Z")[0].data *= -1


def test_traces_and_stations_go_out_and_in_by_key_and_the_fit_is_kept(sit_down, tmp_path):
    folder = write_regional(tmp_path / "event", change=reverse_a_vertical)
    analyst = sit_down(folder)
    analyst.press("Ctrl+Shift+G")
    review, panel = analyst.review, analyst.panel("fit")
    assert measured(review.event)[0] > 0.97
    assert (analyst.values("fit")["Grade"].text, "CRUST2.0" in analyst.values("fit")["Traces used"].tooltip[0]) == (
        "A",
        True,
    )
    assert review.event.mechanism.fit.left_out == (("XX.R0", "Z", "it fits better with reversed polarity"),)

    analyst.press("Ctrl+D")
    assert ("XX.R0", "Z") in review.event.mechanism.fit.used
    analyst.press("Alt+Shift+D")
    assert review.event.mechanism.fit.excluded == (("XX.R0", "R"), ("XX.R0", "T"), ("XX.R0", "Z"))
    trace = panel.grid.traces[4]
    QTest.mouseClick(panel.grid, Qt.MouseButton.LeftButton, pos=panel.grid.box_of(4).center().toPoint())
    analyst.press("Ctrl+D")
    fit = review.event.mechanism.fit
    assert set(fit.excluded) - {("XX.R0", name) for name in "ZRT"} == {(trace.station_id, "R")}

    analyst.press("Z P Shift+Down")
    assert str(analyst.values("fit")["First motions fitted"]) == "First motions fitted: 1 of 1"

    assert review.store.save()
    assert saved_events(folder / "phaselens-review")[0].preferred_focal_mechanism().moment_tensor.category == "regional"
    analyst.command("choose the model")
    analyst.type("ak135")
    assert analyst.out_of_date == ["magnitude", "mechanism"]
    assert open_review(folder).event.mechanism.fit == fit


def test_fitting_again_shows_the_traces_of_a_saved_fit(sit_down, tmp_path):
    folder = write_regional(tmp_path / "event", places=PLACES[:4])
    (first := sit_down(folder)).press("Ctrl+Shift+G")
    assert first.review.store.save()
    first.window.close()
    (analyst := sit_down(folder)).press("Shift+F8")
    panel = analyst.panel("fit")
    assert "shows the traces" in panel.legend.text()
    analyst.press("Ctrl+Shift+G")
    assert len(analyst.panel("fit").grid.traces) == 12
    assert "shows the traces" not in panel.legend.text()
