"""The earthquakes in one piece of time."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from phaselens.core.events.origins import Arrival, Origin, OriginQuality
from phaselens.core.events.picks import Pick, digest
from phaselens.core.notes import Note
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Coordinates, StationCorrection, corrections_at, overridden
from phaselens.core.times import NS, from_seconds, to_microsecond
from phaselens.io.events.detections import AUTHOR, Detection
from phaselens.io.read_result import Span
from phaselens.operations.detection.hearing import Stretch, probability_of
from phaselens.operations.detection.sizing import sized
from phaselens.operations.detection.station_records import StationRecords, process_records
from phaselens.operations.detection.survey import Survey
from phaselens.processing.predictions import Predictions
from phaselens.session.models import with_corrections
from phaselens.store.detections import Piece
from phaselens_engine import EarthModel
from phaselens_engine.arrays import FloatArray
from phaselens_engine.detection import Associator, Found, Heard, Network
from phaselens_engine.source import Calibration, for_station, options_of, pack_model

SENSITIVITIES = {"low": 3.0, "normal": -2.0, "high": -4.0}
"""The least score of an earthquake."""
OUTSIDE = "The source is outside the network, and may be much farther off than its ellipse shows."
_METHOD = 4
"""Goes up when a change to the detector makes old pieces worth doing again."""
_LEAD_S = 45
"""For the filters and the background, before the first onset that counts."""
_SLACK_NS = 2 * NS
"""Two pieces may put one origin on either side of their boundary, so both keep what lies this near it."""
_UNSTATED_CHANCE = 0.8
_IMPORTED_ERROR_S = 0.05
_SAME_ONSET_NS = NS // 2
_LEAST_SOUND_CLOCKS = 3

_Maker = Callable[[str], Pick]
"""Makes an onset's pick, given its wave."""


@dataclass(frozen=True, slots=True, eq=False)
class _Epoch:
    """The network as it was for a time."""

    places: dict[str, Coordinates]
    corrections: dict[str, StationCorrection]
    model: EarthModel
    associator: Associator


class Detector:
    def __init__(
        self,
        survey: Survey,
        model: EarthModel,
        calibration: Calibration,
        sensitivity: str,
        ml_terms: Mapping[str, float],
    ) -> None:
        """`ml_terms` are those of the settings. The files' corrections are looked up for each time."""
        self.survey, self._model, self._calibration, self._ml_terms = survey, model, calibration, ml_terms
        self._least_score = SENSITIVITIES[sensitivity]
        terms = sorted(ml_terms.items())
        self._settings = (_METHOD, model.name, pack_model(model), calibration.name, sensitivity, terms)
        self._keys = list(survey.places)
        self._numbers = {key: number for number, key in enumerate(self._keys)}
        self._latest: _Epoch | None = None

    def _epoch(self, span: Span, check: Callable[[], object]) -> _Epoch:
        """On a large network this is slow, whenever a station has moved or its corrections have changed."""
        time_ns = (span[0] + span[1]) // 2
        places, corrections = self.survey.places_at(time_ns), corrections_at(self.survey.dataset.corrections, time_ns)
        if self._latest is None or (self._latest.places, self._latest.corrections) != (places, corrections):
            model = with_corrections(self._model, corrections)
            columns = [(p.latitude, p.longitude, p.elevation_km, p.burial_km) for p in places.values()]
            latitude, longitude, up_km, burial_km = np.array(columns).T
            network = Network(model, latitude, longitude, up_km, self._keys, check, up_km + burial_km)
            self._latest = _Epoch(places, corrections, model, Associator(network))
        return self._latest

    def _with_margins(self, span: Span, check: Callable[[], object]) -> Span:
        """An earthquake just before the piece must take its own onsets, and one just inside it needs all of its."""
        longest_s = self._epoch(self.survey.epochs_in(span)[0], check).associator.network.longest_s
        return span[0] - from_seconds(_LEAD_S + longest_s / 2), span[1] + from_seconds(longest_s + 20)

    def basis(self, span: Span, check: Callable[[], object]) -> str:
        return digest(self._settings, self.survey.basis(self._with_margins(span, check)))

    def piece(self, span: Span, threads: ThreadPoolExecutor, check: Callable[[], object]) -> Piece:
        """`check` is called now and then, and may raise to cancel."""
        read_span, basis, notes = self._with_margins(span, check), self.basis(span, check), list[Note]()
        imported = self.survey.picks_in(read_span)
        records = process_records(self.survey, read_span, self._calibration, threads, check, notes)
        heard, makers = self._heard(span[0], read_span, _usable_stretches(records, imported), imported)
        detections, distant, epochs = list[Detection](), 0, self.survey.epochs_in(span)
        for part in epochs:
            check()
            epoch = self._epoch(part, check)
            found, distant_s = epoch.associator.associate(heard, self._least_score)
            every = self._sized([self._detection(span[0], one, heard, makers, epoch) for one in found], records, epoch)
            first_ns = max(part[0] - _SLACK_NS * (part is epochs[0]), self.survey.limits_ns[0])
            last_ns = min(part[1] + _SLACK_NS * (part is epochs[-1]), self.survey.limits_ns[1])
            detections += [one for one in every if first_ns <= one.origin.time_ns < last_ns]
            distant += sum(part[0] <= span[0] + from_seconds(time_s) < part[1] for time_s in distant_s)
        return Piece(
            *span,
            basis,
            tuple(detections),
            tuple((key, *cut) for key, one in records.items() for cut in _covered(one.stretches, span)),
            distant,
            tuple(dict.fromkeys(f"{note.subject}: {note.text}" for note in notes if note.kind == "skipped")),
            tuple(dict.fromkeys(note for note in notes if note.kind in ("assumed", "suspect"))),
        )

    def _sized(self, detections: list[Detection], records: dict[str, StationRecords], epoch: _Epoch) -> list[Detection]:
        listed = {key: for_station(epoch.corrections, key, None) for key in epoch.places}
        heights_km = {
            key: options_of(self._model).datum_km or epoch.places[key].elevation_km
            for key, correction in listed.items()
            if not (correction and "ml" in correction.excluded)
        }
        terms = overridden({key: correction.ml for key, correction in epoch.corrections.items()}, self._ml_terms)
        swings = {key: one.swings for key, one in records.items()}
        return sized(detections, swings, self._calibration, self._model.km_per_deg, terms, heights_km)

    def _heard(
        self, zero_ns: int, span: Span, stretches: dict[str, list[Stretch]], imported: list[tuple[str, Pick]]
    ) -> tuple[Heard, list[_Maker]]:
        """Our own onsets and other programs' picks alike."""
        rows, makers, spans_s = [np.zeros((7, 0))], list[_Maker](), []
        for key, stretch in ((key, stretch) for key, own in stretches.items() for stretch in own):
            onsets, start_s = stretch.onsets, (stretch.start_ns - zero_ns) / NS
            number = np.full(len(onsets), self._numbers[key])
            traits = (onsets.error_s, onsets.p_chance, onsets.s_chance, onsets.level, onsets.dullness)
            rows.append(np.array([number, start_s + onsets.time_s, *traits]))
            makers += [partial(stretch.pick, row, author=AUTHOR) for row in range(len(onsets))]
            spans_s.append((self._numbers[key], start_s, (stretch.end_ns - zero_ns) / NS))
        for key, pick in imported:
            chance, wave = probability_of(pick) or _UNSTATED_CHANCE, direct_wave(pick.phase)
            chances = {"P": (chance, 0.0), "S": (0.0, chance), "": (chance / 2, chance / 2)}[wave]
            rows.append(
                np.array([[self._numbers[key], (pick.time_ns - zero_ns) / NS, _IMPORTED_ERROR_S, *chances, 0, 0]]).T
            )
            makers.append(partial(_as_wave, pick))
        spans_s += [
            (self._numbers[key], (span[0] - zero_ns) / NS, (span[1] - zero_ns) / NS)
            for key in {key for key, _ in imported if not stretches.get(key)}
        ]
        every = np.hstack(rows)
        order = np.lexsort((every[1], every[0]))
        station, time_s, error_s, p_chance, s_chance, level, dullness = every[:, order]
        heard = Heard(
            station.astype(np.intp),
            time_s,
            error_s,
            np.array([p_chance, s_chance]),
            level,
            np.reshape(spans_s, (-1, 3)),
            dullness,
        )
        return heard, [makers[row] for row in order.tolist()]

    def _detection(self, zero_ns: int, found: Found, heard: Heard, makers: list[_Maker], epoch: _Epoch) -> Detection:
        source, model = found.source, epoch.model
        time_ns = to_microsecond(zero_ns + from_seconds(source.time_s))
        origin = Origin(time_ns, round(source.latitude, 5), round(source.longitude, 5), round(source.depth_km, 2))
        picks = tuple(
            makers[row]("PS"[is_s]) for row, is_s in zip(found.onsets.tolist(), found.is_s.tolist(), strict=True)
        )
        residuals_s = _residuals_s(epoch, origin, picks, [self._keys[n] for n in heard.station[found.onsets].tolist()])
        residuals_s = np.where(np.isnan(residuals_s), found.residual_s, residuals_s)
        columns = np.round([residuals_s, found.weight, found.distance_km / model.km_per_deg, found.azimuth_deg], 5).T
        uses = tuple(
            Arrival(
                pick.id,
                pick.phase,
                residual_s,
                weight,
                distance_deg,
                azimuth_deg,
                None,
                pick.channel.station,
                pick.time_ns,
            )
            for pick, (residual_s, weight, distance_deg, azimuth_deg) in zip(picks, columns.tolist(), strict=True)
        )
        stations = len({pick.channel.station_id for pick in picks})
        remarks = (OUTSIDE,) * (found.gap_deg > 270)
        quality = OriginQuality(
            model.name,
            round(float(np.sqrt(np.average(residuals_s**2, weights=found.weight**2))), 3),
            round(found.gap_deg, 1),
            stations,
            found.ellipse,
            None,
            uses,
            (*found.remarks, *remarks),
            model_text=pack_model(model),
        )
        return Detection(origin, picks, quality, round(found.score, 1))


def _residuals_s(epoch: _Epoch, origin: Origin, picks: Sequence[Pick], keys: Sequence[str]) -> FloatArray:
    """In the model that the origin names, as the window has them. Ours are with a cluster's corrections."""
    predictions = Predictions(epoch.model, origin, {key: epoch.places[key] for key in keys})
    return np.array([predictions.residual_s(key, pick) for key, pick in zip(keys, picks, strict=True)], float)


def _usable_stretches(records: dict[str, StationRecords], imported: list[tuple[str, Pick]]) -> dict[str, list[Stretch]]:
    """Return our onsets, without those that an imported pick repeats, and those whose time is questionable.

    If hardly any station has a sound clock, the flag cannot tell the wrong ones apart, and all of them count.
    """
    has_sound_clocks = sum(not one.questionable_ns for one in records.values()) >= _LEAST_SOUND_CLOCKS
    left_out = {key: list(one.questionable_ns) * has_sound_clocks for key, one in records.items()}
    for key, pick in imported:
        left_out.setdefault(key, []).append((pick.time_ns - _SAME_ONSET_NS, pick.time_ns + _SAME_ONSET_NS))
    return {key: [stretch.without(left_out[key]) for stretch in one.stretches] for key, one in records.items()}


def _as_wave(pick: Pick, wave: str) -> Pick:
    return pick if direct_wave(pick.phase) == wave else replace(pick, phase=wave)


def _covered(stretches: list[Stretch], span: Span) -> list[Span]:
    joined: list[Span] = []
    for stretch in stretches:
        start_ns = (
            joined.pop()[0] if joined and stretch.start_ns - joined[-1][1] < 2 * NS else max(stretch.start_ns, span[0])
        )
        joined.append((start_ns, min(stretch.end_ns, span[1])))
    return [(start_ns, end_ns) for start_ns, end_ns in joined if start_ns < end_ns]
