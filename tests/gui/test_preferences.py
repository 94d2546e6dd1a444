"""The preferences dialog, worked by keys and by mouse in a running window."""

import tomllib

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton

from phaselens.gui.actions.table import ACTIONS_BY_ID
from phaselens.gui.theme import THEMES
from phaselens.gui.window.help_sheet import key_groups
from phaselens.gui.window.keymap import key_text
from phaselens.session.tools.magnitudes import calibration_name
from phaselens.store.settings import load_settings, settings_path
from samples import T0, write_local


class Preferences:
    """Opens the dialog of an analyst's window, and sends keys to whichever of its widgets has the focus."""

    def __init__(self, analyst):
        self.analyst = analyst
        analyst.press("Ctrl+,")
        self.dialog = QApplication.activeModalWidget()
        analyst.qtbot.waitUntil(self.dialog.isActiveWindow)

    def press(self, keys):
        for key in keys.split():
            combination = QKeySequence(key)[0]
            QTest.keyClick(self.dialog.focusWidget(), combination.key(), combination.keyboardModifiers())
            while QApplication.activeModalWidget() and any(
                button.isDown() for button in self.dialog.findChildren(QPushButton)
            ):
                QTest.qWait(10)  # Alt and its letter hold a button down for a moment.
        return self

    def type(self, text):
        QTest.keyClicks(self.dialog.focusWidget(), text)
        return self

    def close(self, key=""):
        if key:
            self.press(key)
        else:
            click(self.dialog.buttons.button(self.dialog.buttons.StandardButton.Ok))
        assert QApplication.activeModalWidget() is None, self.dialog.note.text()
        self.analyst.window.activateWindow()
        self.analyst.wait()


def click(widget):
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def write_settings(text):
    settings_path().parent.mkdir(parents=True, exist_ok=True)
    settings_path().write_text(text)


def saved():
    return tomllib.loads(settings_path().read_text())


def options(combo):
    return [combo.itemText(index) for index in range(combo.count())]


def test_the_author_of_new_picks_changes_at_once_and_the_file_keeps_its_comments(sit_down, tmp_path):
    write_local(tmp_path / "data" / "first")
    write_local(tmp_path / "data" / "second", T0 + 3600)
    write_settings('# our network\nauthor = "Ann"  # on duty\n')
    analyst = sit_down(tmp_path / "data")
    preferences = Preferences(analyst).press("Ctrl+A").type("Ben").press("Tab").type("BER")
    write_settings(settings_path().read_text() + "lg_gamma_per_km = 0.001  # added in an editor meanwhile\n")
    preferences.close("Return")
    assert settings_path().read_text() == (
        '# our network\nauthor = "Ben"  # on duty\nlg_gamma_per_km = 0.001  # added in an editor meanwhile\n'
        'agency = "BER"\n'
    )
    first = analyst.review
    for keys in ("P", "Ctrl+PgDown P"):
        analyst.press(keys)
        assert [pick.author for pick in analyst.picks().values()] == ["Ben"]
    assert analyst.review is not first
    assert (analyst.review.settings.agency, analyst.review.settings.lg_gamma_per_km) == ("BER", 0.001)


def test_cancel_changes_nothing_and_neither_does_ok_alone(sit_down):
    analyst = sit_down()
    before = load_settings()
    Preferences(analyst).type("Ben").press("Tab Tab End Alt+F Alt+Del").close("Esc")
    Preferences(analyst).close()
    assert (analyst.window.controller.options.settings, settings_path().exists()) == (before, False)


def test_filters_are_added_removed_and_reordered_and_a_mistake_is_named_beside_its_field(analyst):
    write_settings('filters = ["1-10", "2-20", "1-"]\n')
    preferences = Preferences(analyst).press("Alt+F Down Alt+Del Alt+Up Alt+A").type("8-3").press("Alt+G Return")
    page = preferences.dialog.filters
    assert page.isVisible()
    assert page.list.rows[2].fields[0].hasFocus()
    assert "the upper corner must be" in page.list.rows[2].note.text()
    preferences.press("Ctrl+A").type("1-10 Hz")
    assert "already" in page.list.rows[2].note.text()
    preferences.press("Ctrl+A").type("3-8 zero-phase")
    assert page.list.rows[2].note.text() == "Band-pass from 3 to 8 Hz, 3 poles, zero-phase"
    preferences.press("Tab Space")  # its button that moves it up
    click(page.list.rows[0].buttons[1])
    preferences.close()
    assert saved() == {"filters": ["3-8 zero-phase", "1-", "1-10"]}
    assert options(analyst.window.toolbar.filter)[1:4] == ["3–8 Hz zero-phase", "above 1 Hz", "1–10 Hz"]


def test_phase_sets_reach_the_keys_and_the_toolbar_and_one_in_use_can_be_removed(analyst):
    overlay = analyst.review.overlay
    preferences = Preferences(analyst).press("Alt+P Ctrl+A").type("S, P Xq")
    page = preferences.dialog.phases
    assert "Xq" in page.notes["phases.local"].text()
    preferences.press("Backspace Backspace Alt+A").type("core").press("Tab").type("PmP SmS")
    assert "already in use" in page.list.rows[0].note.text()
    preferences.press("Shift+Tab").type("Moho").press("Alt+A").type("direct").press("Tab").type("Pg").press("Alt+Up")
    preferences.close("Return")
    assert saved() == {"version": 1, "phase_sets": ["direct: Pg", "Moho: PmP SmS"], "phases": {"local": ["S", "P"]}}
    assert analyst.review.overlay is not overlay
    analyst.press("1")
    assert analyst.view.armed == "S"
    combo = analyst.window.toolbar.phases
    assert options(combo)[-2:] == ["direct", "Moho"]
    combo.activated.emit(combo.count() - 1)
    assert analyst.review.phases == ("PmP", "SmS")
    preferences = Preferences(analyst).press("Alt+P")
    click(preferences.dialog.phases.list.rows[1].buttons[2])
    preferences.close()
    assert (analyst.review.phases, options(combo)[-1]) == (("S", "P"), "direct")


def test_a_calibration_is_chosen_by_its_formula_or_typed(analyst):
    analyst.review.update_view(calibration="kim")
    Preferences(analyst).press("Alt+C Down").close("Return")
    assert (saved()["calibration"], calibration_name(analyst.review)) == ("bakun-joyner", "bakun-joyner")
    preferences = Preferences(analyst).press("Alt+C Tab").type("1.2, 100, 0.002").press("Return")
    page = preferences.dialog.calibration
    assert "five numbers" in page.note.text()
    preferences.type(", 17, -2").press("Tab Down")
    assert page.note.text().startswith("1.2 lg(r / 100) + 0.002 (r − 17) − 2\n0 to 1500 km, epicentral")
    preferences.close()
    assert calibration_name(analyst.review) == "1.2 100 0.002 17 -2 epicentral"
    preferences = Preferences(analyst)
    assert preferences.dialog.calibration.values() == {"calibration": "1.2, 100, 0.002, 17, -2 epicentral"}
    preferences.close("Esc")


def test_the_last_choice_of_a_theme_wins_whether_in_the_menu_or_in_the_dialog(sit_down):
    write_settings('theme = "light"\n')
    analyst = sit_down()
    analyst.window.trigger("view.theme")
    Preferences(analyst).type("Ben").close()
    assert analyst.window.controller.theme is THEMES["dark"]
    preferences = Preferences(analyst)
    assert preferences.dialog.general.theme.currentText() == "Dark"
    preferences.press("Tab Tab Up").close()
    assert analyst.window.controller.theme is THEMES["light"]
    analyst = sit_down()
    assert analyst.window.controller.theme is THEMES["light"]
    Preferences(analyst).press("Tab Tab Down").close()
    assert (analyst.window.controller.theme, saved()["theme"]) == (THEMES["dark"], "dark")


def test_a_key_is_recorded_taken_from_another_action_and_restored(analyst):
    window = analyst.window
    preferences = Preferences(analyst).press("Alt+K").type("pick.p").press("Return S")
    page = preferences.dialog.keys
    assert ACTIONS_BY_ID["pick.s"].title in page.note.text()
    preferences.press("Esc")
    assert page.keys["pick.p"] == ["P", "F1"]
    preferences.press("Return S Return Alt+A Alt+F").close("Alt+O")
    assert saved()["keys"] == {"pick.p": ["S", "Alt+F"], "pick.s": ["F2"]}
    analyst.press("P")
    assert not analyst.picks()
    analyst.press("S")
    assert [phase for _, phase in analyst.picks()] == ["P"]
    assert (window.button_bar.buttons["pick.p"].key, window.button_bar.buttons["pick.s"].key) == ("S", "F2")
    window.menus.menus["Pick"].aboutToShow.emit()
    assert window.menus.entries[ACTIONS_BY_ID["pick.s"]].text().endswith("\tF2")
    assert "Alt+F" in str(key_groups(window.keymap))

    preferences = Preferences(analyst).press("Alt+K").type("F2").press("Alt+R Alt+T Shift+Tab Ctrl+A").type("alt+f")
    click(preferences.dialog.keys.buttons["restore"])
    preferences.close()
    assert (saved()["keys"], window.keymap.keys["pick.p"], window.keymap.problems) == ({}, ["P", "F1"], [])


@pytest.mark.parametrize(
    "before",
    ['"pick.accept" = ["Alt+I"]', '"pick.reject" = ["L", "Q"]', '"no.such" = ["Q"]'],
    ids=["a newer default has yielded", "an ignored entry has the key", "an unknown action"],
)
def test_the_keys_that_the_dialog_shows_are_those_that_work_afterwards(sit_down, before):
    write_settings(f"[keys]\n{before}\n")
    analyst = sit_down()
    preferences = Preferences(analyst).press("Alt+K").type("pick.accept").press("Return Q")
    shown = dict(preferences.dialog.keys.keys)
    preferences.close()
    assert analyst.window.keymap.keys == shown
    assert shown["pick.accept"] == ["Q"]
    assert ("no.such" in saved()["keys"]) == ("no.such" in before)


def test_a_recorded_key_is_written_so_that_it_works_on_every_layout(qapp):
    def recorded(key, modifiers=Qt.KeyboardModifier.NoModifier, scan_code=0):
        return key_text(QKeyEvent(QEvent.Type.KeyPress, key, modifiers, scan_code, 0, 0))

    shift, control = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
    assert recorded(Qt.Key.Key_Shift, shift) is None
    assert recorded(Qt.Key.Key_Backtab, shift) == "Shift+Tab"
    assert recorded(Qt.Key.Key_Plus, shift | control) == "Ctrl++"
    assert recorded(Qt.Key.Key_Return) == "Enter"
    assert recorded(ord("Й"), control, scan_code=24) == "Ctrl+Q"


def test_a_failure_to_save_is_explained_and_loses_nothing_that_was_typed(sit_down, tmp_path):
    (path := tmp_path / "shared.toml").write_text('author = "Ann"\nfilters = ["1-10", "2_20"]\n')
    analyst = sit_down(settings=load_settings(path))
    path.chmod(0o444)
    preferences = Preferences(analyst).press("Ctrl+A").type("Ben").press("Return")
    assert "shared.toml, because it is read-only" in preferences.dialog.note.text()
    assert analyst.window.controller.options.settings.author == "Ann"
    assert "cannot read the filter '2_20'" in preferences.dialog.filters.list.rows[1].note.text().lower()
    path.chmod(0o644)
    preferences.close("Return")
    assert path.read_text() == 'author = "Ben"\nfilters = ["1-10", "2_20"]\n'
    assert not settings_path().exists()


def test_a_file_that_was_broken_in_an_editor_is_not_overwritten(sit_down):
    write_settings('author = "Ann"\ntheme = "pink"\n')
    analyst = sit_down()
    assert "theme" in analyst.alerts
    write_settings(broken := 'author = "Ann\n')
    preferences = Preferences(analyst).press("End").type("a Berg Jr").press("Return")
    assert "not valid TOML" in preferences.dialog.note.text()
    assert settings_path().read_text() == broken
    write_settings('author = "Ann"\n')
    preferences.close("Return")
    assert (saved(), analyst.alerts) == ({"author": "Anna Berg Jr"}, "")
