"""The fit of the phases at one station: distances and depths that explain its onsets, and the names that follow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import ArrivalDirection, Event, Pick
from phaselens.core.notes import Note, join_with_and
from phaselens.core.phases import direct_wave, standard_phase_name
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.operations.identification.station_record import StationRecord, station_record
from phaselens.processing.context import EventContext
from phaselens.processing.distant_onsets import find_distant_p, find_later_onsets
from phaselens.processing.polarisation import p_direction_at
from phaselens_engine.source import HypothesisRanking, ObservedOnset, PhaseHypothesis, is_fitted_phase, rank_hypotheses

_SAME_ONSET_NS, _LATEST_FIRST_PICK_NS = 8 * NS_PER_S, 25 * 60 * NS_PER_S
_MAX_BACK_AZIMUTH_ERROR_DEG = 20.0
_PICK_ERROR_S = 0.7
_MAX_RESIDUAL_S = 6.0
"""The residual beyond which a pick is hardly on the start of its phase."""
_SLOWNESS_ERROR_S_PER_DEG = 1.0
"""The error of a slowness for which an input file gives none."""


@dataclass(frozen=True, eq=False)
class PhaseFit:
    """The hypotheses of distance and depth at one station.

    Attributes:
        station_id: The station's NET.STA.
        picks: The onsets that were fitted, in order of time, with the names that they had.
        found_ids: The ids of those that the fit found in the record, and the event does not have.
        direction: The direction of the first onset, if it is known.
        ranking: The hypotheses, and the probability of every distance and depth.
        notes: What was missing, and what was not used.
    """

    station_id: str
    picks: tuple[Pick, ...]
    found_ids: frozenset[str]
    direction: ArrivalDirection | None
    ranking: HypothesisRanking
    notes: tuple[Note, ...]

    @property
    def hypotheses(self) -> tuple[PhaseHypothesis, ...]:
        """Return the best few hypotheses, the likeliest first. Each has a name for each of `picks`."""
        return self.ranking.hypotheses

    @property
    def likeliest_names(self) -> tuple[tuple[str, float], ...]:
        """Return each pick's likeliest name over all distances and depths, with its probability."""
        return self.ranking.likeliest_names

    def hypothesis(self, rank: int) -> PhaseHypothesis:
        """Return a hypothesis by its rank, which is 1 for the likeliest, or raise InputError."""
        if not 1 <= rank <= len(self.hypotheses):
            raise InputError(f"hypothesis {rank}: at {self.station_id}, choose from 1 to {len(self.hypotheses)}")
        return self.hypotheses[rank - 1]

    def first_named(self, rank: int) -> tuple[Pick, str, int]:
        """Return the first onset that a hypothesis explains, its name, and the origin time that follows."""
        hypothesis = self.hypothesis(rank)
        for pick, phase, travel_s in zip(self.picks, hypothesis.phases, hypothesis.travel_times_s, strict=True):
            if travel_s is not None:
                return pick, phase, pick.time_ns - seconds_to_ns(travel_s)
        return self.picks[0], "", self.picks[0].time_ns

    def misfits_s(self, rank: int) -> dict[str, float]:
        """Return, by id, the residuals of the picks that a hypothesis names though they are far from their phases."""
        origin_ns = self.first_named(rank)[2]
        residuals_s = {
            pick.id: (pick.time_ns - origin_ns) / NS_PER_S - travel_s
            for pick, travel_s in zip(self.picks, self.hypothesis(rank).travel_times_s, strict=True)
            if travel_s is not None and (not pick.phase or pick.is_unreviewed)
        }
        return {key: round(value_s, 1) for key, value_s in residuals_s.items() if abs(value_s) > _MAX_RESIDUAL_S}

    def _with_uncertainty(self, pick: Pick, fitted: Pick, rank: int) -> Pick:
        """Return a pick with an uncertainty that covers its misfit in one hypothesis, and in no other."""
        misfits_s = [abs(self.misfits_s(one).get(pick.id, 0.0)) for one in range(1, len(self.hypotheses) + 1)]
        sides_s = pick.lower_uncertainty_s, pick.upper_uncertainty_s
        if any(side_s and side_s in misfits_s for side_s in sides_s):
            sides_s = fitted.lower_uncertainty_s, fitted.upper_uncertainty_s
        if misfit_s := misfits_s[rank - 1]:
            sides_s = max(sides_s[0] or 0.0, misfit_s), max(sides_s[1] or 0.0, misfit_s)
        return replace(pick, lower_uncertainty_s=sides_s[0], upper_uncertainty_s=sides_s[1])

    def named(self, event: Event, rank: int) -> Event:
        """Return an event with the fitted picks named by a hypothesis, in place of any other hypothesis's names.

        An onset that the fit found becomes an automatic pick, unless it is of no phase. A pick that is far from the
        time of its new phase gets an uncertainty as large, so that a location does not trust it.
        """
        present, put, remove = {pick.id: pick for pick in event.picks}, list[Pick](), list[Pick]()
        for fitted, phase in zip(self.picks, self.hypothesis(rank).phases, strict=True):
            is_respelt = fitted.phase and standard_phase_name(fitted.phase) == phase
            pick = replace(present.get(fitted.id, fitted), phase=fitted.phase if is_respelt else phase)
            pick = self._with_uncertainty(pick, fitted, rank)
            if fitted is self.picks[0] and phase != fitted.phase and not event.direction_of(pick):
                pick = replace(pick, direction=pick.direction or self.direction)
            (remove if fitted.id in self.found_ids and not phase else put).append(pick)
        return event.edited(put, remove)


def fittable_picks(context: EventContext, station_id: str) -> list[Pick]:
    """Return a station's picks of onsets that are not rejected, in order of time."""
    return [pick for pick in context.picks_by_station.get(station_id, []) if pick.enabled and not pick.is_amplitude]


def fit_station(context: EventContext, station_id: str, picks: Sequence[Pick] | None = None) -> PhaseFit:
    """Fit the phases to some picks, by default the station's. With one pick or none, the clear onsets are found too."""
    picks = sorted(fittable_picks(context, station_id) if picks is None else picks, key=lambda pick: pick.time_ns)
    given_ids, author = {pick.id for pick in picks}, context.settings.author
    finds_onsets = len(picks) < 2
    picks = _with_first_arrival(context, station_id, picks)
    first = picks[0]
    direction = context.event.direction_of(first) or first.direction
    if direction is None or direction.back_azimuth_deg is None:
        direction = (p_direction_at(context, station_id, first.time_ns) if _may_be_p(first) else None) or direction
    sensor, back_azimuth_deg = context.sensor(station_id), _usable_back_azimuth_deg(direction)
    record = station_record(sensor, first.time_ns, back_azimuth_deg)
    if finds_onsets:
        found = [onset.as_pick("", author) for onset in find_later_onsets(sensor, first.time_ns, back_azimuth_deg)]
        picks += [one for one in found if all(abs(one.time_ns - pick.time_ns) > _SAME_ONSET_NS for pick in picks)]
        picks.sort(key=lambda pick: pick.time_ns)
    zero_ns = record.start_ns if record else first.time_ns
    onsets = [_observed(pick, zero_ns, direction if pick is first else None) for pick in picks]
    ranking = rank_hypotheses(context.model, onsets, record and record.envelopes)
    if not ranking.hypotheses:
        names = join_with_and([pick.phase for pick in picks if pick.phase])
        raise PreconditionError(f"No distance from 1° to 180° has {names} in this model. Pick the first arrival.")
    notes = _notes(station_id, picks, record, ranking.hypotheses[0])
    if context.model.is_flat:
        notes += (Note("assumed", "the fit of the phases puts iasp91 beneath the regional model", context.model.name),)
    found_ids = frozenset(pick.id for pick in picks if pick.id not in given_ids)
    return PhaseFit(station_id, tuple(picks), found_ids, direction, ranking, notes)


def _may_be_p(pick: Pick) -> bool:
    return not pick.phase or (pick.phase[0] in "Pp" and "S" not in pick.phase)


def _with_first_arrival(context: EventContext, station_id: str, picks: list[Pick]) -> list[Pick]:
    """Return the picks, after an automatic one on the first arrival if there are none or they begin well after it."""
    if picks and (direct_wave(picks[0].phase) == "P" or picks[0].phase.startswith("PK")):
        return picks
    onsets = find_distant_p(context.sensor(station_id))
    if picks:
        first_ns = picks[0].time_ns
        onsets = [onset for onset in onsets if -_SAME_ONSET_NS < first_ns - onset.time_ns < _LATEST_FIRST_PICK_NS][-1:]
        onsets = [onset for onset in onsets if picks[0].phase or first_ns - onset.time_ns > 2 * _SAME_ONSET_NS]
    elif not onsets:
        raise PreconditionError(f"No distant earthquake was found at {station_id}. Pick its first arrival.")
    clearest = max(onsets, key=lambda onset: onset.evidence, default=None)
    return [clearest.as_pick("", context.settings.author), *picks] if clearest else picks


def _usable_back_azimuth_deg(direction: ArrivalDirection | None) -> float | None:
    is_known = direction and (direction.back_azimuth_error_deg or 0) < _MAX_BACK_AZIMUTH_ERROR_DEG
    return direction.back_azimuth_deg if direction and is_known else None


def _observed(pick: Pick, zero_ns: int, direction: ArrivalDirection | None) -> ObservedOnset:
    """Return a pick as the engine takes it. An automatic pick that nobody has checked may be given another name."""
    errors_s = [error_s for error_s in (pick.lower_uncertainty_s, pick.upper_uncertainty_s) if error_s]
    slowness = None
    if direction and direction.slowness_s_per_deg is not None:
        slowness = direction.slowness_s_per_deg, direction.slowness_error_s_per_deg or _SLOWNESS_ERROR_S_PER_DEG
    return ObservedOnset(
        (pick.time_ns - zero_ns) / NS_PER_S,
        max(sum(errors_s) / 2, _PICK_ERROR_S),
        "" if pick.is_unreviewed else standard_phase_name(pick.phase),
        pick.is_unreviewed,
        slowness,
    )


def _notes(station_id: str, picks: list[Pick], record: StationRecord | None, best: PhaseHypothesis) -> tuple[Note, ...]:
    notes = []
    if record is None:
        notes.append(
            Note("missing", "no vertical record after the first pick, so only arrival times are used", station_id)
        )
    elif not record.envelopes.has_horizontals:
        notes.append(Note("missing", "no pair of horizontals, so polarisation is not used", station_id))
    elif not record.envelopes.is_rotated:
        notes.append(
            Note("missing", "the first onset gives no back azimuth, so R and T are not distinguished", station_id)
        )
    for pick, travel_s in zip(picks, best.travel_times_s, strict=True):
        if pick.phase and not pick.is_unreviewed and travel_s is None:
            if is_fitted_phase(standard_phase_name(pick.phase)):
                notes.insert(
                    0, Note("suspect", f"the likeliest hypothesis has no {pick.phase} at that pick", station_id)
                )
            else:
                notes.append(
                    Note("unused", f"the fit does not predict {pick.phase}, so that pick is not used", station_id)
                )
    return tuple(notes)
