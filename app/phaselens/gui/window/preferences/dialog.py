"""The preferences dialog, which writes the settings file."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from phaselens.core.errors import InputError
from phaselens.gui.widgets import ElidedLabel
from phaselens.gui.window.preferences.calibration_page import CalibrationPage
from phaselens.gui.window.preferences.filters_page import FiltersPage
from phaselens.gui.window.preferences.general_page import GeneralPage
from phaselens.gui.window.preferences.keys_page import KeysPage
from phaselens.gui.window.preferences.page import PreferencesPage, note_label, show_mistake
from phaselens.gui.window.preferences.phases_page import PhaseSetsPage
from phaselens.store.preferences.settings_file import SettingsFile, save_settings
from phaselens.store.settings import Settings, default_values, settings_from, settings_path
from phaselens.store.window_layout import WindowLayout

_SIZE = QSize(880, 560)


class PreferencesDialog(QDialog):
    """A dialog that shows the settings file as it is now, and on OK writes what the user has changed."""

    saved = Signal(object, object)
    """Emitted with the settings as the file then has them, and the dotted names of those that were changed here."""

    def __init__(self, window: QWidget, settings: Settings, layout: WindowLayout) -> None:
        super().__init__(window)
        self.setWindowTitle("Preferences")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._named_path = settings.path
        self.note = note_label()
        problem = ""
        try:
            settings = self._read()
        except InputError as error:
            problem = f"Changes cannot be saved in {self._path}, because {error}."
        values = default_values() | settings.file_values
        self.general = GeneralPage(values, layout.theme_name(settings.theme))
        self.filters = FiltersPage(values)
        self.phases = PhaseSetsPage(values)
        self.calibration = CalibrationPage(values)
        self.keys = KeysPage(settings)
        self._pages: dict[str, PreferencesPage] = {
            "&General": self.general,
            "&Filters": self.filters,
            "&Phase sets": self.phases,
            "&Calibration of ML": self.calibration,
            "&Keys": self.keys,
        }
        self.tabs = QTabWidget()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._lay_out()
        for page in self._pages.values():
            page.check()
        show_mistake(self.note, problem)
        self._initial = self._values()
        self.resize(_SIZE.boundedTo(self.screen().availableSize()))
        self.general.fields["author"].setFocus()

    def _lay_out(self) -> None:
        for title, page in self._pages.items():
            area = QScrollArea(widgetResizable=True)
            area.setFrameShape(QFrame.Shape.NoFrame)
            area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            area.setWidget(page)
            self.tabs.addTab(area, title)
        self.tabs.currentChanged.connect(self._focus_first_field)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setText("&OK")  # In the list of keys, Enter sets a key.
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)
        file_label = ElidedLabel()
        file_label.setObjectName("secondary_text")
        file_label.setText(f"Settings file: {self._path}")
        column = QVBoxLayout(self)
        column.addWidget(self.tabs, 1)
        column.addWidget(self.note)
        column.addLayout(bottom := QHBoxLayout())
        bottom.addWidget(file_label, 1)
        bottom.addWidget(self.buttons)

    def _focus_first_field(self) -> None:
        """Give the focus to the page that was chosen, unless the arrow keys are going along the tabs."""
        if self.focusWidget() is not self.tabs.tabBar():
            self.tabs.tabBar().setFocus()
            self.focusNextChild()

    def _follow_focus(self) -> None:
        # A row that has just been added has no place on the page yet.
        QTimer.singleShot(0, self, self._scroll_to_focus)

    def _scroll_to_focus(self) -> None:
        area, focused = self.tabs.currentWidget(), self.focusWidget()
        if isinstance(area, QScrollArea) and focused and area.isAncestorOf(focused):
            area.ensureWidgetVisible(focused, 0, 40)

    @property
    def _path(self) -> Path:
        return self._named_path or settings_path()

    def _read(self) -> Settings:
        return settings_from(SettingsFile.read(self._path).values, self._named_path)

    def _values(self) -> dict[str, Any]:
        return {name: value for page in self._pages.values() for name, value in page.values().items()}

    def accept(self) -> None:
        """Save the changes and close. After a mistake or a failure, stay open with all that was entered."""
        changes = {name: value for name, value in self._values().items() if value != self._initial[name]}
        for index, page in enumerate(self._pages.values()):
            # A mistake that was in the file, in a setting that was not touched, stays there.
            if fields := [field for name, field in page.check().items() if name in changes or page is self.keys]:
                self.tabs.setCurrentIndex(index)
                fields[0].setFocus()
                show_mistake(self.note, "Nothing has been saved yet. See the message on this page.")
                return
        try:
            save_settings(self._path, changes)
            settings = self._read()
        except InputError as error:
            if changes:
                show_mistake(self.note, f"Nothing was saved in {self._path}, because {error}. Mend that, and press OK.")
                return
        else:
            self.saved.emit(settings, set(changes))
        super().accept()
