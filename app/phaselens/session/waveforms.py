"""The predicted waveforms of one event, for the view that the analyst has."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from phaselens.core.events.mechanisms import WaveformFit
from phaselens.core.events.origins import Origin
from phaselens.core.filters import Filter
from phaselens.core.memo import Memo
from phaselens.core.stations import Sensor
from phaselens.processing.band import Band
from phaselens.processing.predicted import Predicted, Showing, Wanted, predicted
from phaselens.processing.predictions import Predictions
from phaselens.processing.processing import Trace
from phaselens.processing.synthesis import Synthesis
from phaselens.session.comparisons import Fault, TraceFit
from phaselens.session.network import Network
from phaselens.session.results import Results
from phaselens.session.view import View

_INTERFERE_BEYOND_DEG = 20.0
_INTERFERE_BELOW_HZ = 0.3


class _Reviewed(Protocol):
    """What they ask of the review that holds them."""

    view: View
    results: Results
    network: Network
    memo: Memo
    check: Callable[[], None]

    @property
    def origin(self) -> Origin | None: ...
    @property
    def predictions(self) -> Predictions | None: ...
    @property
    def filter(self) -> Filter | None: ...
    @property
    def band(self) -> Band: ...
    def sensor(self, station_id: str) -> Sensor: ...
    def trace(self, station_id: str, component: int) -> Trace | None: ...
    def traces_in(self, rotation: str, station_id: str | None = None) -> list[Trace]: ...


@dataclass(slots=True)
class Found:
    """By the fits and checks since the event was opened. It is not stored."""

    fits: dict[WaveformFit, tuple[TraceFit, ...]] = field(default_factory=dict)
    """The windows of each."""
    checked: tuple[Hashable, dict[str, list[Fault]]] = field(default_factory=lambda: (None, {}))


class Waveforms:
    """Made whenever it is asked for: a review that held it would be in a cycle, and keep its samples for long."""

    def __init__(self, review: _Reviewed, found: Found) -> None:
        self._review, self._found, self.fits = review, found, found.fits

    @property
    def synthesis(self) -> Synthesis | None:
        """None without a mechanism, or while it is switched off."""
        review = self._review
        predictions, source, magnitude = review.predictions, review.results.source, review.results.magnitude
        if predictions is None or source is None or predictions.mechanism is None:
            return None
        model, origin, depth_km = predictions.model, review.origin or predictions.origin, review.view.depth_km
        return review.memo(
            "synthesis",
            (predictions, source, magnitude),
            lambda: Synthesis(model, source, origin, review.network.places, magnitude, depth_km),
        )

    @property
    def are_shown(self) -> bool:
        return self._review.view.waveforms and self.synthesis is not None

    @property
    def basis(self) -> Hashable:
        """What a check of the stations rests on."""
        review = self._review
        return (
            review.origin,
            review.results.source,
            review.predictions and review.predictions.model,
            review.view.sensors,
        )

    @property
    def faults(self) -> dict[str, list[Fault]]:
        """By station, from the last check, for as long as its basis stands."""
        return self._found.checked[1] if self._found.checked[1] and self._found.checked[0] == self.basis else {}

    def keep_faults(self, basis: Hashable, faults: Sequence[Fault]) -> None:
        self._found.checked = basis, {}
        for fault in faults:
            self._found.checked[1].setdefault(fault.station_id, []).append(fault)

    def at_station(self, station_id: str, rotation: str | None = None, only: str = "") -> Predicted | None:
        """With `only`, that phase's wave alone, where the model puts it."""
        traces = self._review.traces_in(rotation or self._review.view.rotation, station_id)
        name = "other" if rotation or only else "station"
        return self._predicted(name, {station_id: tuple(traces)}, only).get(station_id)

    def in_section(self, station_ids: Sequence[str]) -> dict[str, Predicted]:
        traces = {key: self._review.trace(key, self._review.view.component) for key in station_ids}
        return self._predicted("section", {key: (trace,) for key, trace in traces.items() if trace})

    def for_envelopes(self, station_id: str) -> Predicted | None:
        """None where scattering leaves the rays no common phase, or a horizontal's direction is unknown."""
        synthesis = self.synthesis
        if synthesis is None or synthesis.predictions.separations[station_id].distance_deg < _INTERFERE_BEYOND_DEG:
            return None
        found = self.at_station(station_id) if self._review.band.frequency_hz < _INTERFERE_BELOW_HZ else None
        return found if found and all(trace.lane.direction for trace in found.wanted.traces) else None

    def _predicted(self, name: str, traces: dict[str, tuple[Trace, ...]], only: str = "") -> dict[str, Predicted]:
        review, synthesis = self._review, self.synthesis
        if synthesis is None or review.predictions is None:
            return {}
        view, ways = review.view, review.predictions.separations
        showing = Showing(review.filter, view.instrument, review.band, with_responses=view.waveforms)
        wanted = tuple(
            Wanted(
                *(key, review.sensor(key), own, ways[key].back_azimuth_deg),
                tuple((phase, lag_s) for station, phase, lag_s in view.slides if station == key and not only),
            )
            for key, own in traces.items()
            if key in ways
        )

        def work_out() -> dict[str, Predicted]:
            found = (
                predicted(synthesis, wanted, showing, by_group=name == "station", only=only, check=review.check)
                if wanted
                else []
            )
            return {made.wanted.station_id: made for made in found if made}

        return review.memo(f"{name} waveforms", (synthesis, wanted, showing, only), work_out)
