"""Which origin, magnitude and mechanism count now, and whether they are up to date."""

import copy
from dataclasses import astuple, dataclass, replace
from functools import partial

from phaselens.core.events.items import ORIGIN, Preference
from phaselens.core.events.magnitudes import Magnitude
from phaselens.core.events.mechanisms import Mechanism, PointSource, WaveformFit, moment_of
from phaselens.core.events.origins import Origin
from phaselens.core.memo import Memo
from phaselens.core.times import NS
from phaselens.io.events.entry import EventEntry
from phaselens.io.quakeml.documents import magnitude_of
from phaselens.io.quakeml.hypocentre import hypocentre_of
from phaselens.io.quakeml.mechanisms import filed_source
from phaselens.session.history import History
from phaselens.store.out_of_date import OutOfDate, out_of_date
from phaselens.store.preferences import Preferred, origin_in, preferred_among
from phaselens.store.reviews.quakeml_items import model_named_in
from phaselens_engine import EarthModel
from phaselens_engine.amplitudes import scalar_moment

_FARTHEST_NS = 86_400 * NS


@dataclass(frozen=True, slots=True)
class _Values:
    preferred: Preferred
    origin_id: str
    origin: Origin | None
    solution: Origin | None
    magnitude: float | None
    source: PointSource | None
    model: tuple[str, str]


class Results:
    def __init__(self, history: History, entry: EventEntry) -> None:
        self._history, self._memo = history, Memo()
        self._span_ns = entry.span_ns or (entry.time_ns, entry.time_ns)
        # An origin from the command line overrules all that there is so far.
        chosen = (item for item in history.items.values() if isinstance(item, Origin) or item.id == ORIGIN)
        self._overruled = tuple(chosen if entry.given_origin else ())
        self._has_given_origin = bool(entry.given_origin)
        self._known: tuple[int, _Values] | None = None

    def fits_the_records(self, origin: Origin) -> bool:
        return self._span_ns[0] - _FARTHEST_NS < origin.time_ns < self._span_ns[1] + _FARTHEST_NS

    def of(self, snapshot: History) -> "Results":
        made = copy.copy(self)
        made._history, made._memo = snapshot, Memo(self._memo)  # noqa: SLF001
        return made

    @property
    def _values(self) -> _Values:
        # Asked for hundreds of times a frame.
        if self._known is None or self._known[0] != self._history.revision:
            self._known = self._history.revision, self._work_out()
        return self._known[1]

    def _work_out(self) -> _Values:
        base, items = self._history.store.contents.base, self._history.items
        made = [item for item in items.values() if isinstance(item, Origin | Preference)]
        astray = (item.id for item in made if isinstance(item, Origin) and not self.fits_the_records(item))
        overruled = (item.id for item in made if item in self._overruled)
        preferred = preferred_among(base, items, {*astray, *overruled})
        origin_id, origin = origin_in(base, items, preferred.origin_id) or ("", None)
        solution, magnitude, mechanism = (items.get(key) for key in astuple(preferred))
        solution = solution if isinstance(solution, Origin) else None
        model = next((model_named_in(e) for e in base.origins if str(e.resource_id) == origin_id), ("", ""))
        if solution:
            model = (solution.quality.model, solution.quality.model_text) if solution.quality else ("", "")
        size = magnitude.value if isinstance(magnitude, Magnitude) else magnitude_of(base, preferred.magnitude_id)
        source = _source_of(mechanism, size) if isinstance(mechanism, Mechanism) else None
        if source is None:
            source = filed_source(base, size, preferred.mechanism_id)
            # Whoever types an origin means the waves to start from it.
            if source and (self._has_given_origin or (solution and solution.quality is None)):
                source = replace(source, centroid=None)
        return _Values(
            preferred,
            origin_id,
            origin,
            solution,
            size,
            source,
            model,
        )

    @property
    def preferred(self) -> Preferred:
        return self._values.preferred

    @property
    def solution(self) -> Origin | None:
        """The preferred origin, if it was made in the review."""
        return self._values.solution

    @property
    def origin(self) -> Origin | None:
        return self._values.origin

    @property
    def origin_id(self) -> str:
        return self._values.origin_id

    @property
    def magnitude(self) -> float | None:
        return self._values.magnitude

    @property
    def mechanism(self) -> tuple[float, ...] | None:
        return self.source.mechanism if self.source else None

    @property
    def source(self) -> PointSource | None:
        return self._values.source

    @property
    def waveform_fit(self) -> WaveformFit | None:
        """If the preferred mechanism is from one of ours."""
        mechanism = self._history.items.get(self.preferred.mechanism_id)
        return mechanism.fit if isinstance(mechanism, Mechanism) else None

    @property
    def located_in(self) -> tuple[str, str]:
        """If we located the preferred origin: its model's name, and the model itself unless it is built in."""
        return self._values.model

    @property
    def filed_origin(self) -> tuple[str, Origin] | None:
        """The one that the input prefers, with its id."""
        return hypocentre_of(self._history.store.contents.base, [])

    def out_of_date(self, model: EarthModel) -> dict[str, OutOfDate]:
        history, contents = self._history, self._history.store.contents
        work_out = partial(out_of_date, contents.base, contents.given, history.items, self.preferred, model)
        return self._memo("out of date", (history.revision, model), work_out)


def _source_of(mechanism: Mechanism, magnitude: float | None) -> PointSource:
    if mechanism.fit:
        return source_of_fit(mechanism.values, mechanism.fit)
    return PointSource(mechanism.values, moment_of(mechanism.values, magnitude))


def source_of_fit(values: tuple[float, ...], fit: WaveformFit) -> PointSource:
    return PointSource(values, scalar_moment(values) if fit.has_moment else None, fit.centroid, fit.duration_s)
