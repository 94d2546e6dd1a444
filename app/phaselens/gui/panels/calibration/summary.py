"""The outcome of a calibration as labelled values."""

from collections.abc import Mapping

from PySide6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

from phaselens.core.notes import count_noun, format_lengths
from phaselens.gui.theme import font
from phaselens.gui.widgets import plain_label
from phaselens.session.calibration_draft import CalibrationDraft


def summary_values(shown: CalibrationDraft) -> dict[str, str]:
    """Return, by label, what a calibration rests on, what was fitted, and how good it is."""
    model, accuracy, values = shown.calibrated, shown.calibrated.accuracy, {}
    if shown.rms_s:
        values["RMS of events left out"] = "{:.3f} → {:.3f} s".format(*shown.rms_s)
    if model.starting_model:
        values["Starting model"] = model.starting_model
    if model.event_count:
        values["Fitted to"] = f"{count_noun(model.event_count, 'event')}, {model.pick_count:,} picks"
    edited = f" ({len(shown.edited_stations)} edited)" if shown.edited_stations else ""
    values["Model"] = (
        f"{count_noun(len(model.layers), 'layer')}, {count_noun(len(model.corrections), 'station')}{edited}"
    )
    rays = [layer.p_rays + layer.s_rays for layer in model.layers]
    weights = rays if any(rays) else [1] * len(rays)
    ratios = (weight * layer.vp_km_s / layer.vs_km_s for weight, layer in zip(weights, model.layers, strict=True))
    if all(layer.vs_km_s > 0 for layer in model.layers):
        values["Vp/Vs"] = f"{sum(ratios) / sum(weights):.2f}"
    errors = format_lengths(accuracy.epicentre_error_km), format_lengths(accuracy.depth_error_km)
    if accuracy.epicentre_error_km or accuracy.depth_error_km:
        values["Error that locations share"] = "{} across, {} in depth".format(*errors)
    return values


class LabelledValues(QWidget):
    """A row of values, each beneath its label. A narrow window cuts the row short, and is not widened by it."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.values: Mapping[str, str] = {}
        self._cells: list[tuple[QLabel, QLabel]] = []
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(12, 0, 8, 4)
        self._row.setSpacing(22)
        self._row.addStretch(1)

    def show_values(self, values: Mapping[str, str]) -> None:
        """Show these values in place of the present ones."""
        self.values, texts = values, list(values.items())
        while len(self._cells) < len(texts):
            self._add_cell()
        for number, cell in enumerate(self._cells):
            for label, text in zip(cell, texts[number] if number < len(texts) else ("", ""), strict=True):
                label.setText(text)
                label.setVisible(bool(text))

    def _add_cell(self) -> None:
        label, value, column = plain_label(), plain_label(), QVBoxLayout()
        label.setObjectName("secondary_text")
        label.setFont(font(11))
        value.setFont(font(12, bold=True))
        column.setSpacing(0)
        column.addWidget(label)
        column.addWidget(value)
        self._row.insertLayout(len(self._cells), column)
        self._cells.append((label, value))
