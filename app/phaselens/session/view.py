"""What the analyst is looking at. None of it is an edit."""

from dataclasses import dataclass, fields
from operator import attrgetter

from phaselens.core.filters import Filter

ROTATIONS = ("ZNE", "ZRT", "LQT")
SORT_ORDERS = ("distance", "azimuth", "residual", "name")


@dataclass(frozen=True, slots=True)
class View:
    station: str = ""
    component: int = 0
    cursor_ns: int = 0
    armed: str = "P"
    window_ns: tuple[int, int] | None = None
    """Of the station view; None is whatever suits the station's distance."""
    before_zoom: tuple[tuple[int, int] | None] | None = None
    """While the view is zoomed to picking scale by its key, the window to go back to."""
    gain: float = 1.0
    filter: Filter | None = None
    filter_on: bool = True
    sensors: tuple[tuple[str, str], ...] = ()
    """Stations for which another sensor than the first is chosen."""
    hidden: tuple[str, ...] = ()
    depth_km: float | None = None
    """A trial depth, which moves the predictions but not the origin."""
    anchors: tuple[str, ...] = ()
    """Picks that set the scale of the envelopes at their station."""
    use_mechanism: bool = True
    waveforms: bool = False
    slides: tuple[tuple[str, str, float], ...] = ()
    """The station, the phase and the lag in seconds, for each predicted wave that was slid onto its record."""
    instrument: str | None = None
    """What the records are corrected to; None for as recorded."""
    scale: str | None = None
    """The magnitude that the panel shows and the keys act on; None for the preferred one."""

    # The rest carries over from one event to the next.
    rotation: str = ROTATIONS[0]
    envelopes: bool = True
    arrivals: bool = True
    phase_set: str | None = None
    """None follows the distance."""
    own_phases: tuple[str, ...] = ()
    sort: str = SORT_ORDERS[0]
    true_distance: bool = False
    row_height: int = 24
    """The least, in the record section; rows that do not fit are scrolled."""
    common_scale: bool = False
    align: str | None = None
    """The phase on which the record section is aligned; None for the origin time."""
    align_on_picks: bool = False
    calibration: str | None = None

    @property
    def apart_from_the_scale(self) -> tuple[object, ...]:
        """Equal for views that differ only in the cursor, the armed phase, the time window and the gain."""
        return _APART_FROM_THE_SCALE(self)


_SCALE = ("cursor_ns", "armed", "window_ns", "before_zoom", "gain")
_APART_FROM_THE_SCALE = attrgetter(*(field.name for field in fields(View) if field.name not in _SCALE))
LASTING = (
    *("rotation", "envelopes", "arrivals", "phase_set", "own_phases"),
    *("sort", "true_distance", "row_height", "common_scale", "align", "align_on_picks", "calibration"),
)
