"""What the documentation of Qt and Python says of macOS and Windows, acted out on this system."""

import errno
import os
import stat
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent

from phaselens.gui.actions.table import ACTIONS
from phaselens.gui.window.keymap import Keymap, parse_key
from phaselens.io.atomic import write_atomically
from phaselens.store.settings import load_settings


def test_keys_on_macos(monkeypatch, qapp):
    settings = load_settings()
    monkeypatch.setattr(sys, "platform", "darwin")
    keymap = Keymap(settings, [action.id for action in ACTIONS])
    cyrillic = [
        QKeyEvent(QEvent.Type.KeyPress, 0x417, Qt.KeyboardModifier.NoModifier, 0, code, 0) for code in (0x23, 0x2B)
    ]
    assert [keymap.action_for(event) for event in cyrillic] == ["pick.p", "cursor.sample-left"]
    assert (keymap.key_labels("magnitude.here"), keymap.problems) == (["Control+M", "Cmd+M"], [])
    assert (parse_key("Cmd+B"), parse_key("Control+B")) == (parse_key("Ctrl+B"), parse_key("Meta+B"))


def test_a_file_that_windows_holds_open_is_replaced_a_moment_later(monkeypatch, tmp_path):
    refusals, replace = [PermissionError(), PermissionError()], Path.replace

    def held(self, target):
        if refusals:
            raise refusals.pop()
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(sys, "platform", "win32")
    write_atomically(tmp_path / "a", b"new")
    assert (tmp_path / "a").read_bytes() == b"new"


def test_a_mount_that_cannot_sync_a_folder_still_takes_the_file(monkeypatch, tmp_path):
    def fsync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fsync", fsync)
    write_atomically(tmp_path / "a", b"new")
    assert (tmp_path / "a").read_bytes() == b"new"
