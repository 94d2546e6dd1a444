"""The state of the window's view of one event. Changing it is never an edit."""

from dataclasses import dataclass, fields
from operator import attrgetter

from phaselens.core.filters import Filter
from phaselens.processing.prediction.trial_source import TrialSource

ROTATIONS = ("ZNE", "ZRT", "LQT")
SORT_ORDERS = ("distance", "azimuth", "residual", "name")


@dataclass(frozen=True, slots=True)
class View:
    """The selection, the cursor and the display options with which an event is shown.

    Attributes:
        station: The NET.STA of the selected station.
        component: The index of the selected component.
        cursor_ns: The time of the cursor.
        armed: The phase that the next pick gets.
        window_ns: The time window of the station view; None for whatever suits the station's distance.
        before_zoom: While the view is zoomed in for picking, a tuple that holds the `window_ns` to go back to.
        gain: The factor on the vertical scale.
        filter: The chosen filter, which applies while `filter_on` is set.
        sensors: NET.STA and a sensor's name, for each station at which another than the first is chosen.
        hidden: The stations that are hidden.
        depth_km: A trial depth, which moves the predictions but not the origin.
        trial: A trial distance and depth, from which an event with no origin gets its predictions.
        anchors: The ids of the picks that set the scale of the envelopes at their station.
        use_mechanism: Whether predicted amplitudes follow the event's mechanism.
        waveforms: Whether predicted waveforms are drawn.
        synthetic_lags: The station, phase and lag in seconds of each predicted wave that was aligned with its record.
        instrument: The instrument that is simulated; None for the records as they are.
        scale: The magnitude type that the panel shows and the keys act on; None for the preferred one.
        rotation: One of `ROTATIONS`.
        envelopes: Whether predicted envelopes are drawn.
        arrivals: Whether predicted arrivals are marked.
        phase_set: The name of the list of phases; None follows the distance.
        own_phases: The phases that the analyst has typed.
        sort: One of `SORT_ORDERS`, for the record section.
        true_distance: Whether the record section places its rows by distance, and not evenly.
        row_height: The least height of a row there, in pixels. Rows that do not fit are scrolled.
        common_scale: Whether all its rows have one vertical scale.
        align: The phase on which it is aligned; None for the origin time.
        align_on_picks: Whether it is aligned on the picks of that phase, and not on the predictions.
        calibration: The calibration of ML that the analyst has chosen.
    """

    station: str = ""
    component: int = 0
    cursor_ns: int = 0
    armed: str = "P"
    window_ns: tuple[int, int] | None = None
    before_zoom: tuple[tuple[int, int] | None] | None = None
    gain: float = 1.0
    filter: Filter | None = None
    filter_on: bool = True
    sensors: tuple[tuple[str, str], ...] = ()
    hidden: tuple[str, ...] = ()
    depth_km: float | None = None
    trial: TrialSource | None = None
    anchors: tuple[str, ...] = ()
    use_mechanism: bool = True
    waveforms: bool = False
    synthetic_lags: tuple[tuple[str, str, float], ...] = ()
    instrument: str | None = None
    scale: str | None = None

    # The rest carries over from one event to the next.
    rotation: str = ROTATIONS[0]
    envelopes: bool = True
    arrivals: bool = True
    phase_set: str | None = None
    own_phases: tuple[str, ...] = ()
    sort: str = SORT_ORDERS[0]
    true_distance: bool = False
    row_height: int = 24
    common_scale: bool = False
    align: str | None = None
    align_on_picks: bool = False
    calibration: str | None = None

    @property
    def content_key(self) -> tuple[object, ...]:
        """Return a key that ignores the cursor, the armed phase, the time window and the gain."""
        return _content_of(self)


_CURSOR_AND_SCALE = ("cursor_ns", "armed", "window_ns", "before_zoom", "gain")
_FIELDS = [field.name for field in fields(View)]
_content_of = attrgetter(*(name for name in _FIELDS if name not in _CURSOR_AND_SCALE))
CARRIED_OVER = tuple(_FIELDS[_FIELDS.index("rotation") :])
"""The fields that carry over from one event to the next."""
