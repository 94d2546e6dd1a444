"""The window does not export a rejected event as an earthquake."""

import obspy


def test_ctrl_e_marks_a_rejected_event_in_quakeml_and_refuses_other_formats(analyst, tmp_path, monkeypatch):
    def export_as(name):
        monkeypatch.setattr("PySide6.QtWidgets.QFileDialog.getSaveFileName", lambda *_: (str(tmp_path / name), ""))
        analyst.press("Ctrl+E")
        return analyst.alerts

    analyst.press("P Ctrl+Delete")
    assert ("rejected event" in export_as("a.pha"), (tmp_path / "a.pha").exists()) == (True, False)
    assert "not existing" in export_as("a.xml")
    assert obspy.read_events(tmp_path / "a.xml")[0].event_type == "not existing"
