"""Each key, pressed."""

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from phaselens.gui.actions.table import ACTIONS
from phaselens.gui.window.help_sheet import MOST_USED
from phaselens.gui.window.keymap import parse_key
from phaselens.session import section
from phaselens.store.settings import load_settings, settings_path
from samples import T0, onsets_s, write_local


def width_s(analyst):
    return (analyst.review.window_ns[1] - analyst.review.window_ns[0]) / 1e9


def test_up_and_down_keep_the_cursors_offset_from_the_armed_phase(analyst):
    analyst.press("Tab Shift+Right")
    offset_s = (analyst.view.cursor_ns - T0.ns) / 1e9 - onsets_s("NEAR")[1]
    analyst.press("Down")
    assert analyst.view.station == "XX.MID"
    assert (analyst.view.cursor_ns - T0.ns) / 1e9 - onsets_s("MID")[1] == pytest.approx(offset_s, abs=0.02)
    analyst.press("Up Up")
    assert (analyst.view.station, analyst.remark) == ("XX.NEAR", "This is the first station.")


def test_cursor_keys_move_finely_coarsely_and_by_sample(analyst):
    def moved(keys):
        before = analyst.view.cursor_ns
        analyst.press(keys)
        return analyst.view.cursor_ns - before

    fine = moved("Right")
    assert fine > 0
    assert [moved(keys) for keys in ("Left", "Shift+Right", "Shift+Left")] == pytest.approx(
        [-fine, 10 * fine, -10 * fine], rel=1e-3
    )
    analyst.press(".")
    assert (analyst.view.cursor_ns - T0.ns) % 10**7 == 0
    assert [moved("."), moved(",")] == [10**7, -(10**7)]


def test_tab_visits_arrivals_and_picks_and_arms_them(analyst):
    analyst.press("Shift+Right P Shift+Tab")
    visited = [analyst.view.armed]
    for _ in range(3):
        analyst.press("Tab")
        visited.append(analyst.view.armed)
    assert visited == ["Pg", "P", "Sg", "PmP"]
    assert analyst.status("phase") == "Selected phase: PmP"


def test_z_n_e_choose_the_component_that_is_picked(analyst):
    for key in "NEZ":
        analyst.press(f"{key} Space")
        assert analyst.picks()["NEAR", "P"].channel.channel == f"HH{key}"


def test_numbers_arm_the_phases_of_the_list(analyst):
    for number, phase in enumerate(analyst.review.phases, start=1):
        analyst.press(str(number))
        assert analyst.view.armed == phase
    analyst.press("9")
    assert "only 8 phases" in analyst.remark


@pytest.mark.parametrize(("key", "phase"), [("P", "P"), ("F1", "P"), ("S", "S"), ("F2", "S"), ("Space", "P")])
@pytest.mark.parametrize("delete", ["Del", "Backspace"])
def test_pick_delete_undo_redo(analyst, key, phase, delete):
    analyst.press(key)
    made = analyst.picks()
    assert made["NEAR", phase].time_ns == analyst.view.cursor_ns
    for keys, expected in ((delete, {}), ("Ctrl+Z", made), ("Ctrl+Shift+Z", {}), ("Ctrl+Z Ctrl+Z Ctrl+Y", made)):
        analyst.press(keys)
        assert analyst.picks() == expected


@pytest.mark.parametrize("key", ["Return", "Enter"])
def test_enter_picks_and_moves_to_the_next_station(analyst, key):
    analyst.press(key)
    assert (list(analyst.picks()), analyst.view.station) == ([("NEAR", "P")], "XX.MID")
    analyst.press("Ctrl+Z")
    assert analyst.view.station == "XX.NEAR"


@pytest.mark.parametrize(
    ("keys", "field", "value"),
    [
        ("Shift+Up", "polarity", "positive"),
        ("Shift+Down", "polarity", "negative"),
        ("Shift+Up Shift+X", "polarity", None),
        ("Shift+I", "onset", "impulsive"),
        ("Shift+E", "onset", "emergent"),
        ("Shift+Q", "onset", "questionable"),
        ("Shift+I Shift+I", "onset", None),
        ("] ] ]", "upper_uncertainty_s", 0.1),
        ("K K K [ J", "lower_uncertainty_s", 0.02),
        ("Shift+W Shift+W", "weight", 0.5),
        ("Shift+D", "enabled", False),
        ("Shift+D Shift+D", "enabled", True),
    ],
)
def test_keys_that_describe_a_pick_and_survive_saving(analyst, sit_down, folder, keys, field, value):
    analyst.press(f"P {keys} Ctrl+S")
    assert getattr(analyst.picks()["NEAR", "P"], field) == value
    assert sit_down(folder).picks() == analyst.picks()


def test_u_sets_each_side_of_the_uncertainty(analyst):
    analyst.press(". P , , U . . . . . . . U")
    pick = analyst.picks()["NEAR", "P"]
    assert (pick.lower_uncertainty_s, pick.upper_uncertainty_s) == (0.02, 0.05)


def test_a_pick_is_moved_renamed_and_commented_on(analyst):
    analyst.press("P Shift+Right Shift+Right V Shift+R")
    analyst.type("PmP")
    analyst.press("Shift+C")
    analyst.type("p s 1 <clear> onset")
    [(key, pick)] = analyst.picks().items()
    assert (key, pick.time_ns, pick.comment) == (("NEAR", "PmP"), analyst.view.cursor_ns, "p s 1 <clear> onset")


def test_filter_keys(analyst):
    seen = []
    for key in "GDDFF":
        analyst.press(key)
        seen.append(analyst.window.toolbar.filter.currentText())
    assert seen == ["5–40 Hz", "2–20 Hz", "1–10 Hz", "off", "1–10 Hz"]
    analyst.press("Shift+F")
    analyst.type("3-7 2 poles zero-phase")
    assert analyst.window.toolbar.filter.currentText() == "3–7 Hz 2 poles zero-phase"


def test_o_steps_through_the_rotations(analyst):
    for rotation in ("ZRT", "LQT", "ZNE"):
        analyst.press("O")
        assert "".join(one.label for one in analyst.review.components(analyst.view.station).components) == rotation


@pytest.mark.parametrize("key", ["A", "Ctrl+T", "F"])
def test_a_switch_changes_both_pictures_and_changes_them_back(analyst, key):
    def pictures():
        return [view.grab().toImage() for view in (analyst.window.station_view, analyst.window.section_view)]

    before = pictures()
    analyst.press(key)
    assert all(now != then for now, then in zip(pictures(), before, strict=True))
    analyst.press(key)
    assert pictures() == before


def test_zoom_pan_gain_and_reset(analyst):
    home, whole_s = analyst.review.window_ns, width_s(analyst)
    analyst.press("+ = Ctrl+Right")
    assert width_s(analyst) == pytest.approx(whole_s / 8)
    analyst.press("- Ctrl+Left")
    start_ns = analyst.review.window_ns[0]
    analyst.press("Alt+Right Alt+Right Alt+Left Ctrl+Up Ctrl+Up Ctrl+Down")
    assert (analyst.review.window_ns[0] - start_ns) / 1e9 == pytest.approx(whole_s / 8)
    assert analyst.view.gain == 2
    analyst.press("W")
    assert (analyst.review.window_ns, analyst.view.gain) == (home, 1)


def test_the_section_aligns_on_a_phase_a_pick_or_the_origin(analyst):
    def zero_s():
        return (section.row_zero_ns(analyst.review, "XX.NEAR") - T0.ns) / 1e9

    for number in range(1, 9):
        analyst.press(f"Ctrl+{number}")
        assert analyst.view.align == analyst.review.phases[number - 1]
    analyst.press("Ctrl+9 Ctrl+2")
    assert zero_s() == pytest.approx(onsets_s("NEAR")[1], abs=0.02)
    analyst.press("Shift+Right P Ctrl+P")
    assert zero_s() == (analyst.view.cursor_ns - T0.ns) / 1e9
    analyst.press("Ctrl+0")
    assert zero_s() == 0


def test_the_section_sorts_spaces_scales_hides_and_finds(analyst):
    def scene():
        return analyst.window.section_view.scene(analyst.review)

    def codes():
        return " ".join(key[3:] for key in scene().stations)

    analyst.press("P Down Shift+Right P Down Shift+Right Shift+Right P")
    orders = []
    for _ in range(4):
        analyst.press("Shift+S")
        orders.append(codes())
    assert orders == ["MID NEAR FAR", "FAR MID NEAR", "FAR MID NEAR", "NEAR MID FAR"]
    analyst.press("Shift+T Shift+G")
    assert scene().positions[1] == pytest.approx(2 * (44.2 - 21.9) / (77.9 - 21.9), abs=0.02)
    assert analyst.view.common_scale
    analyst.press("H")
    assert codes() == "NEAR MID"
    analyst.press("H Shift+H Ctrl+F")
    analyst.type("fa")
    assert (codes(), analyst.view.station) == ("NEAR MID FAR", "XX.FAR")
    analyst.press("Ctrl++ Ctrl+= Ctrl++ Ctrl++ Ctrl++ Ctrl++ Ctrl++")
    assert codes() == "FAR"
    analyst.press("Ctrl+- Ctrl+- Ctrl+- Ctrl+- Ctrl+-")
    assert codes() == "NEAR MID FAR"


def test_depth_and_model_move_every_prediction(analyst):
    def p_time_s():
        return float(analyst.table("phases")[0][1])

    before_s, curves = p_time_s(), analyst.window.section_view.grab().toImage()
    analyst.press("Alt+Down Alt+Down Alt+Down Alt+Up")
    assert (analyst.window.toolbar.depth_box.text(), analyst.view.depth_km) == ("12.0 km", 12)
    assert p_time_s() == pytest.approx((21.93**2 + 12**2) ** 0.5 / 5.8, abs=0.02)
    assert analyst.window.section_view.grab().toImage() != curves
    analyst.press("Alt+Home")
    analyst.command("choose the model")
    analyst.type("takagi-murai")
    assert p_time_s() == pytest.approx(before_s * 5.8 / 5, abs=0.02)


def test_the_phase_list_follows_the_distance_until_one_is_chosen(analyst):
    assert analyst.review.phase_set == "local"
    analyst.command("choose the phases")
    analyst.type("PmS, Xq")
    assert "Xq" in analyst.window.prompt.error.text()
    analyst.press("Ctrl+A")
    analyst.type("PmS, Lg, 3.5kmps")
    # Lg has not formed so near. A plain speed also comes the long way round.
    assert [cells[0] for cells in analyst.table("phases")] == ["3.5kmps", "PmS", "3.5kmps (major arc)"]


@pytest.mark.parametrize("key", ["?", "F10"])
def test_the_help_sheet_has_the_most_used_keys_and_then_every_key_and_any_other_closes_it(analyst, key):
    analyst.press(key)
    text = analyst.window.help_sheet.toPlainText()
    titles = [title for step in MOST_USED.values() for title in step.values()]
    assert len(titles) == 20
    assert all(title in text for title in titles)
    assert "Fit a moment tensor" not in text
    analyst.window.resize(1366, 768)
    sheet, text = analyst.window.help_sheet, ""
    analyst.press(key)
    while sheet.isVisible():
        assert sheet.verticalScrollBar().maximum() == 0
        text += sheet.toPlainText()
        analyst.press(key)
    assert (
        text.index("Open a folder")
        < text.index("Next station")
        < text.index("Pick P and S")
        < text.index("Wider swath")
    )
    keyed = [a for a in ACTIONS if analyst.window.keymap.keys[a.id] and not a.title[-1].isdigit()]
    assert all(action.title.rstrip("…") in text for action in keyed)
    analyst.press(f"{key} {key} P")
    assert not analyst.window.help_sheet.isVisible()
    assert analyst.picks() == {}


def test_the_palette_and_the_menus_reach_every_action(analyst):
    analyst.press("Ctrl+K")
    assert analyst.window.prompt.list.topLevelItemCount() == len(ACTIONS) == len(analyst.window.menus.entries)
    analyst.type("pick: pick s")
    next(entry for action, entry in analyst.window.menus.entries.items() if action.id == "pick.p").trigger()
    assert set(analyst.picks()) == {("NEAR", "P"), ("NEAR", "S")}


def test_default_keys_are_distinct_name_real_actions_and_leave_q_alone():
    defaults = load_settings().default_keys
    # The catalogue view's own keys are a set apart.
    bindings = [(name.startswith("catalog."), parse_key(key)) for name, keys in defaults.items() for key in keys]
    strokes = [stroke for _, stroke in bindings]
    assert None not in strokes
    assert len(set(bindings)) == len(bindings)
    assert defaults.keys() <= {action.id for action in ACTIONS}
    assert parse_key("Q") not in strokes


@pytest.mark.parametrize("panel", ["phases", "picks", "events"])
def test_keys_work_whichever_dock_was_clicked_last(analyst, panel):
    analyst.press("P")
    analyst.click_row(panel, 0)
    analyst.press("Down")
    analyst.press("Down S", widget=analyst.panel(panel).table)
    assert ("FAR", "S") in analyst.picks()


@pytest.mark.parametrize(
    ("key", "modifiers", "scan_code", "text", "action"),
    [
        (Qt.Key.Key_2, Qt.KeyboardModifier.ShiftModifier, 11, "2", "arm.2"),
        (Qt.Key.Key_Plus, Qt.KeyboardModifier.KeypadModifier, 86, "+", "zoom.in"),
        (Qt.Key.Key_BracketRight, Qt.KeyboardModifier.GroupSwitchModifier, 18, "]", "uncertainty.wider"),
        (
            Qt.Key.Key_9,
            Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier,
            10,
            "]",
            "uncertainty.wider",
        ),
        (ord("З"), Qt.KeyboardModifier.NoModifier, 33, "з", "pick.p"),
    ],
    ids=["French digit", "keypad", "German AltGr", "AltGr on Windows", "Russian"],
)
def test_other_keyboard_layouts(analyst, monkeypatch, key, modifiers, scan_code, text, action):
    triggered = []
    monkeypatch.setattr(analyst.window, "trigger", triggered.append)
    event = QKeyEvent(QEvent.Type.KeyPress, int(key), modifiers, scan_code, ord("P"), 0, text)
    QApplication.sendEvent(analyst.window.station_view, event)
    assert triggered == [action]


@pytest.mark.parametrize(("value", "agency"), [('"BER"', "BER"), ('"my own"', ""), ("3", "")])
def test_an_agency_is_a_code(tmp_path, value, agency):
    (path := tmp_path / "settings.toml").write_text(f"version = 1\nagency = {value}\n")
    settings = load_settings(path)
    assert (settings.agency, len(settings.problems)) == (agency, int(not agency))


def test_own_settings_apply_and_each_mistake_is_named_while_the_defaults_work(sit_down, tmp_path):
    settings_path().parent.mkdir(parents=True)
    settings_path().write_text(
        'version = 1\nauthor = "Analyst Ä"\nfilters = ["10-1"]\ncolour = 3\n[phases]\nlocal = ["S", "P"]\n'
        '[keys]\n"pick.s" = "Ctrl+B"\npick.delete = ["P"]\n"zoom.in" = ["Hyper+Nope"]\n"no.such" = ["Q"]\n',
        encoding="utf-8-sig",
    )
    analyst = sit_down(write_local(tmp_path / "data"))
    for named in ("filters", "colour", "P is also the key of pick.p", "Hyper+Nope", "no.such"):
        assert named in analyst.alerts
    analyst.press("S P Del Ctrl+B 2")
    assert [(key, pick.author) for key, pick in analyst.picks().items()] == [(("NEAR", "S"), "Analyst Ä")]
    assert analyst.view.armed == "P"


def test_the_palette_lists_first_the_actions_whose_names_begin_as_typed(analyst):
    analyst.press("Ctrl+K L O C")
    assert analyst.window.prompt.list.currentItem().text(0) == "Source: Locate"
