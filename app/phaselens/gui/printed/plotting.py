"""The public function that draws an event's records, with their predictions, into a figure."""

import math
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Event
from phaselens.core.filters import Filter
from phaselens.core.notes import Note
from phaselens.core.stations import Stations
from phaselens.core.times import seconds_to_ns
from phaselens.core.waveforms import Waveforms
from phaselens.gui.printed.figure import check_suffix, default_display, write_figure
from phaselens.gui.printed.location_figure import paint_location
from phaselens.gui.scenes.canvas import HEADER_HEIGHT, MARGIN, RIGHT, draw_text
from phaselens.gui.scenes.section_scene import SectionScene
from phaselens.gui.scenes.station_scene import StationScene
from phaselens.gui.theme import THEMES, Theme, colour, font
from phaselens.operations.arguments import checks_types, with_mechanism
from phaselens.operations.identification.identifying import find_station_id, resolve_trial
from phaselens.operations.result import Result
from phaselens.plots.maps.contents import contents_of
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.processing.prediction.trial_source import TrialSource
from phaselens.session import captions, section
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.tools import navigation
from phaselens.session.view import ROTATIONS
from phaselens.store.settings import Settings, check_phases

_STATION_VIEW_FRACTIONS = {"both": 0.5, "station": 1.0, "section": 0.0}
"""The fraction of a figure's height that the station view takes, for each choice of views."""
VIEWS = (*_STATION_VIEW_FRACTIONS, "map")
COMPONENTS = {letter: index for rotation in ROTATIONS for index, letter in enumerate(rotation)}


@checks_types
def plot(
    event: Event,
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    path: str | os.PathLike[str],
    view: str = "both",
    station: str | None = None,
    filter: Filter | str | None = "auto",
    rotation: str = "ZNE",
    component: str = "Z",
    window_s: tuple[float, float] | None = None,
    phases: Sequence[str] | None = None,
    align: str | None = None,
    mechanism: Sequence[float] | None = None,
    use_mechanism: bool = True,
    synthetics: bool = False,
    trial: TrialSource | None = None,
    size: tuple[int, int] = (1600, 1000),
    theme: str = "light",
    settings: Settings | None = None,
) -> Result:
    """Draw an event's station view and record section, or its maps, into a PNG, SVG or PDF file. It needs no display.

    Args:
        event: The event. Without an origin, its records are drawn with no predictions but those of `trial`.
        stations: The stations' coordinates, orientations and responses.
        waveforms: The waveforms. Of continuous records longer than four hours, the first two hours are drawn.
        model: The velocity model, or its name or file. By default, the event's model (see `Dataset`).
        path: The file to write, whose suffix gives the format.
        view: What to draw: "station", "section" or "both". The record section has every station. "map" draws the
            stations and the epicentre instead, and the probability density of an origin that was located here.
        station: The station for the station view, as NET.STA or its code alone; by default the nearest.
        filter: The filter, such as "1-10" in Hz; None for none. "auto" takes the one that suits the distance.
        rotation: The components of the station view: "ZNE", "ZRT" or "LQT".
        component: The component of the record section. If `rotation` does not include it, the section uses a rotation
            that does.
        window_s: The start and the end of the station view in seconds after the origin; by default its main arrivals.
        phases: The phases to predict; by default the list for the station's distance.
        align: The predicted phase on which to align the record section; by default the origin time.
        mechanism: Strike, dip and rake in degrees, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp in N m. By default, the event's
            mechanism.
        use_mechanism: Whether predicted amplitudes follow the event's mechanism, if it has one.
        synthetics: Whether to draw the synthetic waveforms too, which need a mechanism.
        trial: The distance and depth at one station to predict from, for an event with no origin. That station is then
            the default one. If neither `trial` nor the pick has a back azimuth, it is measured on P.
        size: The width and the height in pixels, each from 300 to 12,000.
        theme: The colours: "light" or "dark".
        settings: The settings, which give the phases. By default, your settings file is read.

    Returns:
        The event unchanged, with notes on whatever was assumed in drawing it.

    Raises:
        InputError: If the event has no records to draw, an argument is invalid, or the file cannot be written.
        PreconditionError: If synthetics are asked for, and the event has no origin or no mechanism; or if a trial
            source is given for an event that has an origin, or for a station with no pick.

    Examples:
        >>> data = phaselens.read("demo-catalogue", event=1)
        >>> phaselens.plot(data.catalog[0], data.stations, data.waveforms, path="quake.png", station="LOC1").summary
        'Wrote quake.png.'
    """
    check_suffix(file := Path(path))
    for name, value, choices in (
        ("view", view, VIEWS),
        ("rotation", rotation, ROTATIONS),
        ("component", component, COMPONENTS),
        ("theme", theme, THEMES),
    ):
        if value not in choices:
            raise InputError(f"{name} {value}: choose one of {', '.join(choices)}")
    displayed = default_display(with_mechanism(event, mechanism), stations, waveforms, model, settings)
    if trial:
        trial = resolve_trial(displayed, trial)
        displayed.update_view(trial=trial, station=trial.station)
        displayed.update_view(filter=displayed.default_filter_at(trial.station))
    if view == "map":
        if contents_of(displayed).centre is None:
            raise InputError(f"{displayed.title} has no origin and no station coordinates for a map")
    elif not displayed.stations:
        raise InputError(f"{displayed.title} has no waveforms to plot")
    if synthetics and not (displayed.predictions and displayed.mechanism):
        raise PreconditionError("Predicted waveforms need a mechanism, an origin and station coordinates.")

    if station:
        if (station_id := find_station_id(station, displayed.record_index)) not in displayed.stations:
            raise InputError(f"the record of {station_id} cannot be read")
        navigation.select_station(displayed, station_id)
    displayed.update_view(
        rotation=next(name for name in (rotation, *ROTATIONS) if component in name),
        component=COMPONENTS[component],
        window_ns=None if window_s is None else _window_ns(displayed.predicted_origin_ns, *window_s),
        align=check_phases([align])[0] if align else None,
        use_mechanism=use_mechanism,
        waveforms=synthetics,
    )
    if filter != "auto":
        displayed.update_view(filter=Filter.parse(filter) if isinstance(filter, str) else filter)
    notes = _show_waveforms(displayed, may_switch=filter == "auto") if displayed.synthetics.are_shown else []
    if phases:
        names = [phases] if isinstance(phases, str) else list(phases)
        displayed.update_view(phase_set="own", own_phases=check_phases(names))
    write_figure(file, size, partial(paint_view, displayed, THEMES[theme], size, view))
    return Result(event, f"Wrote {file}.", (*notes, *notes_on_result(displayed)))


def _show_waveforms(displayed: DisplayedEvent, *, may_switch: bool) -> list[Note]:
    """Switch to the band that the window would for predicted waveforms, or else say that they need it."""
    if (band := displayed.synthetics.needed_band()) is None:
        return []
    if not may_switch:
        return [Note("missing", f"some waveforms are not predicted in this band; a 1-D model is valid in {band.label}")]
    displayed.update_view(filter=band)
    return [Note("assumed", f"the filter is {band.label}, where a 1-D model holds")]


def _window_ns(zero_ns: int, start_s: float, end_s: float) -> tuple[int, int]:
    if not (math.isfinite(start_s) and 1e-3 <= end_s - start_s <= 1e7):
        raise InputError(f"window {start_s:g} to {end_s:g} s: the end must come after the start")
    return zero_ns + seconds_to_ns(start_s), zero_ns + seconds_to_ns(end_s)


def paint_view(displayed: DisplayedEvent, theme: Theme, size: tuple[int, int], view: str, painter: QPainter) -> None:
    """Paint the title, and beneath it one of `VIEWS`."""
    (width, height), predictions = size, displayed.predictions
    painter.fillRect(QRectF(0, 0, width, height), colour(theme.background))
    details = f"{predictions.depth_km:.4g} km deep, {displayed.model.name}" if predictions else "no origin"
    details = f"no origin: a trial source {details}" if displayed.trial else details
    details += "" if view == "map" else f", {displayed.filter.label if displayed.filter else 'no filter'}"
    if captions.what_predictions_need(displayed) and displayed.origin:
        details += ", no station coordinates"
    title_box = QRectF(MARGIN, 2, width - 2 * MARGIN, HEADER_HEIGHT)
    painter.setFont(font(12))
    title_box.setWidth(title_box.width() - draw_text(painter, title_box, details, theme.secondary_text, RIGHT) - 12)
    painter.setFont(font(14, bold=True))
    draw_text(painter, title_box, displayed.printed_title, theme.text)
    available = height - HEADER_HEIGHT - 4
    painter.translate(0, HEADER_HEIGHT)
    if view == "map":
        paint_location(painter, displayed, theme, width, round(available))
        return
    if station_height := round(_STATION_VIEW_FRACTIONS[view] * available):
        StationScene(displayed, theme, width, station_height).paint_static(painter)
    painter.translate(0, station_height)
    if station_height < available:
        rows = range(len(section.station_order(displayed)))
        SectionScene(displayed, theme, width, available - station_height, rows).paint_static(painter)
