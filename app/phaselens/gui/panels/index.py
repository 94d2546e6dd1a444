"""The table of all panels. A panel is built, and its module imported, only when it is first shown."""

from collections.abc import Callable
from typing import NamedTuple

from phaselens.session.queue.session import Session
from phaselens.session.review import Review


def _has_many_events(session: Session, review: Review) -> bool:
    return len(session.dataset.entries) > 1


def _has_events_to_list(session: Session, review: Review) -> bool:
    return _has_many_events(session, review) or review.event.folder.is_continuous


def _has_source(session: Session, review: Review) -> bool:
    return review.has_epicentre or review.trial is not None


def _has_positions(session: Session, review: Review) -> bool:
    return review.has_epicentre or any(station.coordinates for station in review.stations.values())


def _has_origin(session: Session, review: Review) -> bool:
    return review.origin is not None


def _has_fit(session: Session, review: Review) -> bool:
    return bool(review.event.mechanism and review.event.mechanism.fit)


class PanelEntry(NamedTuple):
    """The description of one panel, from which it is built."""

    title: str
    dock: str
    """The dock that holds it: "upper" or "lower" at the side, or "wide", which is closed by default."""
    widget: str
    """The module and the class of its widget, within this package."""
    height_share: float | None = None
    """The share of the window's height that a wide panel has at first, if it needs more than the usual."""
    is_restored: bool = True
    """Whether it comes to the front of a new window if it was there in the last.

    One that starts empty does not, nor one with an event's results, which would take the record's room unasked.
    """
    applies: Callable[[Session, Review], bool] = lambda session, review: True
    """Whether it has anything to show. If not, a panel at the side has a tab only while it is asked for, and a wide one
    closes when the event is opened."""


PANELS = {
    "phases": PanelEntry("Phases", "upper", "phases.PhasePanel"),
    "picks": PanelEntry("Picks", "lower", "picks.PickPanel"),
    "amplitudes": PanelEntry("Amplitudes", "wide", "amplitudes.AmplitudePanel"),
    "path": PanelEntry("Ray path", "upper", "ray_path.RayPathPanel", applies=_has_source),
    "signal": PanelEntry("Spectrogram and motion", "wide", "signal.SignalPanel"),
    "residuals": PanelEntry(
        "Residuals", "wide", "source.residuals.ResidualPanel", is_restored=False, applies=_has_source
    ),
    "origins": PanelEntry("Origins", "wide", "source.origins.OriginPanel", is_restored=False, applies=_has_source),
    "motions": PanelEntry(
        "First motions", "wide", "source.first_motions.FirstMotionPanel", 0.35, is_restored=False, applies=_has_source
    ),
    "fit": PanelEntry(
        "Waveform fit", "wide", "source.waveform_fit.FitPanel", 0.35, is_restored=False, applies=_has_fit
    ),
    "spectra": PanelEntry(
        "Spectra", "wide", "spectra.panel.SpectraPanel", 0.35, is_restored=False, applies=_has_source
    ),
    "timeline": PanelEntry("Timeline", "wide", "queue.timeline.TimelinePanel"),
    "day": PanelEntry("Day plot", "wide", "queue.day_plot.DayPanel"),
    "calibration": PanelEntry("Calibration", "wide", "calibration.panel.CalibrationPanel", 0.42, is_restored=False),
    "aligned": PanelEntry("Aligned rows", "wide", "similar.row_panel.AlignedRowPanel", 0.42, is_restored=False),
    "hypotheses": PanelEntry("Fit of the phases", "wide", "phase_fit.panel.HypothesisPanel", 0.24, is_restored=False),
    "magnitude": PanelEntry("Magnitude", "lower", "source.magnitude.MagnitudePanel", applies=_has_origin),
    "events": PanelEntry("Events", "upper", "queue.events.EventPanel", applies=_has_events_to_list),
    "map": PanelEntry("Map", "upper", "map.MapPanel", applies=_has_positions),
    "report": PanelEntry("Report", "lower", "report.ReportPanel"),
    "similar": PanelEntry(
        "Similar", "lower", "similar.event_list.SimilarEventPanel", is_restored=False, applies=_has_many_events
    ),
}
