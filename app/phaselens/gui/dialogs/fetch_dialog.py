"""The form for fetching an event from FDSN services."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from phaselens import jobs
from phaselens.core.errors import InputError
from phaselens.core.events.origins import parse_origin
from phaselens.core.notes import Note
from phaselens.gui.control.controller import SessionController
from phaselens.gui.widgets import plain_label
from phaselens.jobs import Progress
from phaselens.operations.fetching import DEFAULT_CHANNELS, DEFAULT_MAX_STATIONS, FetchResult, fetch
from phaselens.session.queue.session import Session

_SERVICES = ("EARTHSCOPE", "GEOFON", "ORFEUS", "EPOSFR", "INGV", "ETH", "NCEDC", "SCEDC", "GEONET")
_EVENT_SERVICES = ("", "USGS", "EMSC", "ISC", "GEOFON", "INGV", "GEONET")


class FetchDialog(QDialog):
    """A form that fetches an event and its records into a folder, and then opens that folder."""

    def __init__(self, window: QWidget, controller: SessionController) -> None:
        super().__init__(window)
        self.setWindowTitle("Fetch an event")
        self.setMinimumWidth(560)
        self._controller = controller
        self.which = QLineEdit(placeholderText="us20003k7a, or TIME, LAT, LON, DEPTH_KM")
        self.folder = QLineEdit(str(Path.home() / "fetched-event"))
        self.service, self.event_service = QComboBox(editable=True), QComboBox(editable=True)
        self.service.addItems(_SERVICES)
        self.event_service.addItems(_EVENT_SERVICES)
        self.networks, self.channels = QLineEdit("*"), QLineEdit(DEFAULT_CHANNELS)
        self.radius = QLineEdit(placeholderText="from and to, like 30 90; empty for automatic")
        self.count = QSpinBox(minimum=1, maximum=2000, value=DEFAULT_MAX_STATIONS)
        self.error = plain_label(wrap=True)
        self.error.setObjectName("warning")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Fetch", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self._start)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow("Event id or origin", self.which)
        form.addRow("Into the folder", self.folder)
        form.addRow("Records from", self.service)
        form.addRow("Event from (USGS if empty)", self.event_service)
        form.addRow("Networks", self.networks)
        form.addRow("Channels, best first", self.channels)
        form.addRow("Distances, degrees", self.radius)
        form.addRow("At most this many stations", self.count)
        form.addRow(self.error)
        form.addRow(buttons)

    def _fetch_call(self) -> partial[FetchResult]:
        """Return the call that the form describes, or raise InputError."""
        which, folder = self.which.text().strip(), self.folder.text().strip()
        if not (which and folder):
            raise InputError("Give an event and a folder.")
        is_origin = "," in which or " " in which
        try:
            nearest_deg, farthest_deg = map(float, self.radius.text().replace(",", " ").split() or (0, 0))
        except ValueError:
            raise InputError("Give the distances as two numbers, like 30 90.") from None
        return partial(
            fetch,
            Path(folder).expanduser(),
            event_id="" if is_origin else which,
            origin=parse_origin(which) if is_origin else None,
            service=self.service.currentText().strip(),
            event_service=self.event_service.currentText().strip(),
            network=self.networks.text().replace(" ", "") or "*",
            channel=self.channels.text().replace(" ", "") or "*",
            radius_deg=(nearest_deg, farthest_deg) if farthest_deg else None,
            max_stations=self.count.value(),
        )

    def _start(self) -> None:
        try:
            call = self._fetch_call()
        except InputError as error:
            self.error.setText(str(error))
            return
        self.error.clear()
        self.accept()
        self._controller.submit(partial(self._fetch_and_open, call))

    async def _fetch_and_open(self, call: partial[FetchResult]) -> str:
        result = await self._controller.wait(jobs.processes.submit(call), "Fetching…")
        notes = list(result.notes)
        if result.failed:
            notes.append(Note("skipped", "fetch again into the same folder to retry those that failed"))

        def open_folder(progress: Progress) -> Session:
            session = Session.open([result.folder], replace(self._controller.options, origin=None), progress)
            session.dataset.notes[:0] = notes
            return session

        return await self._controller.open_session(open_folder)
