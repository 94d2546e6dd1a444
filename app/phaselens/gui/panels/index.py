"""The table of all panels. A panel is built, and its module imported, only when it is first shown."""

from typing import NamedTuple


class PanelEntry(NamedTuple):
    """The description of one panel, from which it is built."""

    title: str
    place: str
    """The dock that holds it: "upper", "lower" or "wide"."""
    widget: str
    """The module and the class of its widget, within this package."""
    at_first: bool = True
    """Whether it is open in the default layout."""


PANELS = {
    "phases": PanelEntry("Phases", "upper", "phases.PhasePanel"),
    "picks": PanelEntry("Picks", "lower", "picks.PickPanel"),
    "amplitudes": PanelEntry("Amplitudes", "wide", "amplitudes.AmplitudePanel", at_first=False),
    "path": PanelEntry("Ray path", "upper", "ray_path.RayPathPanel"),
    "signal": PanelEntry("Spectrogram and motion", "wide", "signal.SignalPanel", at_first=False),
    "residuals": PanelEntry("Residuals", "wide", "residuals.ResidualPanel", at_first=False),
    "origins": PanelEntry("Origins", "wide", "origins.OriginPanel", at_first=False),
    "motions": PanelEntry("First motions", "wide", "first_motions.FirstMotionPanel", at_first=False),
    "fit": PanelEntry("Waveform fit", "wide", "waveform_fit.FitPanel", at_first=False),
    "timeline": PanelEntry("Timeline", "wide", "queue.timeline.TimelinePanel", at_first=False),
    "day": PanelEntry("Day plot", "wide", "queue.day_plot.DayPanel", at_first=False),
    "magnitude": PanelEntry("Magnitude", "lower", "magnitude.MagnitudePanel"),
    "events": PanelEntry("Events", "upper", "queue.events.EventPanel"),
    "map": PanelEntry("Map", "upper", "map.MapPanel"),
    "report": PanelEntry("Report", "lower", "report.ReportPanel"),
}
