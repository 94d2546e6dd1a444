"""The table of all panels. A panel is built, and its module imported, only when it is first shown."""

from typing import NamedTuple


class PanelEntry(NamedTuple):
    """The description of one panel, from which it is built."""

    title: str
    dock: str
    """The dock that holds it: "upper", "lower" or "wide"."""
    widget: str
    """The module and the class of its widget, within this package."""
    open_by_default: bool = True
    """Whether it is open in the default layout."""


PANELS = {
    "phases": PanelEntry("Phases", "upper", "phases.PhasePanel"),
    "picks": PanelEntry("Picks", "lower", "picks.PickPanel"),
    "amplitudes": PanelEntry("Amplitudes", "wide", "amplitudes.AmplitudePanel", open_by_default=False),
    "path": PanelEntry("Ray path", "upper", "ray_path.RayPathPanel"),
    "signal": PanelEntry("Spectrogram and motion", "wide", "signal.SignalPanel", open_by_default=False),
    "residuals": PanelEntry("Residuals", "wide", "residuals.ResidualPanel", open_by_default=False),
    "origins": PanelEntry("Origins", "wide", "origins.OriginPanel", open_by_default=False),
    "motions": PanelEntry("First motions", "wide", "first_motions.FirstMotionPanel", open_by_default=False),
    "fit": PanelEntry("Waveform fit", "wide", "waveform_fit.FitPanel", open_by_default=False),
    "timeline": PanelEntry("Timeline", "wide", "queue.timeline.TimelinePanel", open_by_default=False),
    "day": PanelEntry("Day plot", "wide", "queue.day_plot.DayPanel", open_by_default=False),
    "magnitude": PanelEntry("Magnitude", "lower", "magnitude.MagnitudePanel"),
    "events": PanelEntry("Events", "upper", "queue.events.EventPanel"),
    "map": PanelEntry("Map", "upper", "map.MapPanel"),
    "report": PanelEntry("Report", "lower", "report.ReportPanel"),
}
