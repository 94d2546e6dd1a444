"""The operation that fits a distance and a depth to the onsets at one station, and names its picks."""

from collections.abc import Mapping
from dataclasses import dataclass

from phaselens.core.errors import InputError
from phaselens.core.events import Event
from phaselens.core.notes import join_names, join_with_and
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.operations.arguments import checks_types
from phaselens.operations.identification.identifying import find_station_id
from phaselens.operations.identification.phase_fit import PhaseFit, fit_station
from phaselens.operations.result import Result
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings
from phaselens_engine.source import PhaseHypothesis

_CLEAR_PROBABILITY = 0.6
_DISTANCE_PHASES = ("PP", "PK", "sS", *(f"S{leg}" for leg in ("S", "K", "P", "g", "n", "dif")))
"""The beginnings of the names, besides S, of the phases whose delay after P changes quickly with distance."""


@dataclass(frozen=True)
class PhaseFitResult(Result):
    """The result of `fit_phases`. Its `event` has the picks named by the likeliest hypothesis.

    Attributes:
        fit: The `picks` that were fitted, in order of time; the `direction` of the first; and the `ranking`, whose
            `probability` is that of each of its `depths_km` and `distances_deg`.
    """

    fit: PhaseFit

    @property
    def hypotheses(self) -> tuple[PhaseHypothesis, ...]:
        """Return the best few hypotheses, the likeliest first.

        Each has its `distance_deg` and `depth_km`, their 90% ranges, its `probability`, and in `phases` a name for each
        of `fit.picks`, which is empty for an onset that matches no phase.
        """
        return self.fit.hypotheses

    def named_by(self, rank: int) -> Event:
        """Return the event with its picks named by a hypothesis. The likeliest has the rank 1."""
        return self.fit.named(self.event, rank)


@checks_types
def fit_phases(
    event: Event,
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    station: str = "",
    sensors: Mapping[str, str] | None = None,
    settings: Settings | None = None,
) -> PhaseFitResult:
    """Estimate distance and depth from the onsets at one station, and name its picks accordingly.

    The fit uses the pick times, the amplitudes and polarisation of the record, and the first onset's angle of
    incidence. No origin is used. A name that an analyst has given is kept, except that a first P may become PKP. If the
    station has fewer than two picks, clear onsets are picked automatically.

    Args:
        event: The event, with any picks at the station.
        stations: The stations' orientations and gains.
        waveforms: The waveforms. Only this event's records at this station are read.
        model: The velocity model, or its name or file. By default, the event's model (see `Dataset`).
        station: The station, as NET.STA or its code alone. It may be left out if the event has only one.
        sensors: The sensor to use at each station, as in `{"IU.ANMO": "10.BH"}`. By default, the station's first.
        settings: The settings, for the author of new picks. By default, your settings file is read.

    Returns:
        The ranked hypotheses, and the event with its picks named by the most likely one.

    Raises:
        InputError: If the station has no record of the event, or there are several and none is given.
        PreconditionError: If the station has no pick, and no distant earthquake is found in its record.

    Examples:
        >>> data = phaselens.read("demo-station")
        >>> best = phaselens.fit_phases(data.catalog[0], data.stations, data.waveforms).hypotheses[0]
        >>> round(best.distance_deg, -1), round(best.depth_km, -1)
        (60.0, 150.0)
    """
    records = waveforms.for_event(event)
    known = sorted({trace.metadata.id.station_id for trace in records.traces})
    if not station and len(known) != 1:
        raise InputError(f"choose a station: {join_names(known) or 'the event has no waveforms'}")
    key = find_station_id(station, records) if station else known[0]
    context = EventContext(event, stations, records.select([key.partition(".")[2]]), model, settings, sensors=sensors)
    if key not in context.stations:
        raise InputError(f"the record of {key} cannot be read")
    fit = fit_station(context, key)
    notes = (*notes_on_result(context), *fit.notes)
    return PhaseFitResult(fit.named(event, 1), fit_summary(fit), notes, fit)


def hypothesis_text(hypothesis: PhaseHypothesis) -> str:
    """Return a hypothesis's distance, depth and probability, such as "65.3° away and 609 km deep (92%)"."""
    return f"{hypothesis.distance_deg:.1f}° away and {hypothesis.depth_km:.0f} km deep ({probability_text(hypothesis)})"


def probability_text(hypothesis: PhaseHypothesis) -> str:
    """Return a hypothesis's probability as a percentage."""
    return f"{hypothesis.probability:.0%}" if hypothesis.probability >= 0.005 else "<1%"


def misfit_text(fit: PhaseFit, rank: int) -> str:
    """Return what would keep a location from agreeing with a hypothesis: picks far from their phases, or no S."""
    misfits_s, phases = fit.misfits_s(rank), fit.hypothesis(rank).phases
    parts = [
        f"{phase} is {abs(misfits_s[pick.id]):.0f} s {'late' if misfits_s[pick.id] > 0 else 'early'}"
        for pick, phase in zip(fit.picks, phases, strict=True)
        if pick.id in misfits_s
    ]
    text = f"{join_with_and(parts)}, so it is given that uncertainty." if parts else ""
    # The fit also weighs the waves that have no pick, which a location never sees.
    if not any(phase == "S" or phase.startswith(_DISTANCE_PHASES) for phase in phases):
        text += " Pick S too: these picks do not constrain the distance."
    return text.strip()


def fit_summary(fit: PhaseFit) -> str:
    """Return the outcome of a fit in a sentence or two."""
    best, *others = fit.hypotheses
    if best.probability >= _CLEAR_PROBABILITY:
        return f"Most likely {hypothesis_text(best)}."
    rival = f", and next {hypothesis_text(others[0])}" if others else ""
    return f"The result is ambiguous: the likeliest is {hypothesis_text(best)}{rival}."
