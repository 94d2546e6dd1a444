"""What the commands print for a person to read."""

import re
import sys

from command_line import printed_values
from phaselens.store.settings import default_settings_text


def test_locate_prints_labelled_values_with_the_change_from_the_input_origin(cli):
    status, printed, _ = cli("locate", "demo-catalogue", "--event", 1, "--fix-depth", 5)
    shown = printed_values(printed)
    assert (status, len(printed.splitlines())) == (0, 1 + len(shown))
    assert (shown["Fixed depth"], shown["Picks used"]) == ("5.0 km; moved 300 m shallower", "16 of 16")
    assert re.fullmatch(r"45\.9\d+°N 7\.9\d+°E ± .*m; moved .*m NE", shown["Epicentre, 90% error"])


def test_station_magnitudes_of_every_type_have_two_decimals(cli):
    printed = cli("magnitude", "demo-catalogue", "--event", 1, "--type", "all")[1]
    assert "Mw" in printed
    assert {len(digits) for digits in re.findall(r"^XX\S+ +\S+ +\d\.(\d+)", printed, re.MULTILINE)} == {2}


def test_settings_prints_the_defaults_where_qt_cannot_be_loaded(cli, monkeypatch):
    with_qt = cli("settings")[1]
    monkeypatch.setitem(sys.modules, "phaselens.gui.actions.table", None)
    status, printed, errors = cli("settings")
    assert status == 0
    assert default_settings_text().rstrip() in printed
    assert with_qt.startswith(printed)
    assert "actions with no key are left out" in errors
