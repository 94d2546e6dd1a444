"""The earthquakes in one piece of time."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from phaselens.analysis.detection.hearing import Stretch, best_sensor, hear, probability_of
from phaselens.analysis.detection.sizing import Swings, sized, swings_of
from phaselens.analysis.detection.survey import Survey
from phaselens.data.events.detections import AUTHOR, Detection
from phaselens.data.findings import Span, TraceSource
from phaselens.data.loading import read_stations
from phaselens.records.errors import InputError
from phaselens.records.items import Quality, Use
from phaselens.records.notes import Note
from phaselens.records.origins import Origin
from phaselens.records.phases import direct_wave
from phaselens.records.picks import Pick, digest
from phaselens.records.stations import Station
from phaselens.records.times import NS, from_seconds, to_microsecond
from phaselens.storage.detections import Piece
from phaselens.traces.predictions import Predictions
from phaselens_engine import EarthModel
from phaselens_engine.arrays import FloatArray
from phaselens_engine.detection import Associator, Found, Heard, Network
from phaselens_engine.source import Calibration, pack_model

SENSITIVITIES = {"low": 3.0, "normal": -2.0, "high": -4.0}
"""The least score of an earthquake."""
_METHOD = 3
"""Goes up when a change to the detector makes old pieces worth doing again."""
_LEAD_S = 45
"""For the filters and the background, before the first onset that counts."""
_SLACK_NS = 2 * NS
"""Two pieces may put one origin on either side of their boundary, so both keep what lies this near it."""
_STATIONS_AT_ONCE = 16
_UNSTATED_CHANCE = 0.8
_IMPORTED_ERROR_S = 0.05


@dataclass(frozen=True, slots=True, eq=False)
class _Listened:
    stretches: list[Stretch]
    swings: Swings | None
    notes: list[Note]


_Maker = Callable[[str], Pick]
"""Makes an onset's pick, given its wave."""


class Detector:
    def __init__(
        self,
        survey: Survey,
        model: EarthModel,
        calibration: Calibration,
        sensitivity: str,
        ml_terms: Mapping[str, float],
    ) -> None:
        self._ml_terms = ml_terms
        self.survey, self._model, self._calibration, self._least_score = (
            survey,
            model,
            calibration,
            SENSITIVITIES[sensitivity],
        )
        self._settings = (
            _METHOD,
            model.name,
            pack_model(model),
            calibration.name,
            sensitivity,
            sorted(ml_terms.items()),
        )
        self._keys = list(survey.places)
        self._numbers = {key: number for number, key in enumerate(self._keys)}
        self._prepared: Associator | None = None

    def _associator(self, check: Callable[[], object]) -> Associator:
        """The first call is slow on a large network."""
        if self._prepared is None:
            places = self.survey.places.values()
            latitude, longitude, up_km = np.array([(p.latitude, p.longitude, p.elevation_km) for p in places]).T
            self._prepared = Associator(Network(self._model, latitude, longitude, up_km, self._keys, check))
        return self._prepared

    def _with_margins(self, span: Span, check: Callable[[], object]) -> Span:
        """An earthquake just before the piece must take its own onsets, and one just inside it needs all of its."""
        longest_s = self._associator(check).network.longest_s
        return span[0] - from_seconds(_LEAD_S + longest_s / 2), span[1] + from_seconds(longest_s + 20)

    def basis(self, span: Span, check: Callable[[], object]) -> str:
        return digest(self._settings, self.survey.basis(self._with_margins(span, check)))

    def piece(self, span: Span, threads: ThreadPoolExecutor, check: Callable[[], object]) -> Piece:
        """`check` is called now and then, and may raise to cancel."""
        read_span, notes = self._with_margins(span, check), list[Note]()
        imported = self.survey.picks_in(read_span)
        listened = self._listen(read_span, {key for key, _ in imported}, threads, check, notes)
        heard, makers = self._heard(span[0], read_span, listened, imported)
        check()
        found, distant_s = self._associator(check).associate(heard, self._least_score)
        swings = {key: one.swings for key, one in listened.items() if one.swings}
        every = sized(
            [self._detection(span[0], one, heard, makers) for one in found],
            swings,
            self._calibration,
            self._model.km_per_deg,
            self._ml_terms,
        )
        first_ns, last_ns = (
            max(span[0] - _SLACK_NS, self.survey.limits_ns[0]),
            min(span[1] + _SLACK_NS, self.survey.limits_ns[1]),
        )
        return Piece(
            *(*span, self.basis(span, check)),
            tuple(one for one in every if first_ns <= one.origin.time_ns < last_ns),
            tuple((key, *cut) for key, one in listened.items() for cut in _covered(one.stretches, span)),
            sum(0 <= from_seconds(time_s) < span[1] - span[0] for time_s in distant_s),
            tuple(dict.fromkeys(f"{note.subject}: {note.text}" for note in notes if note.kind == "skipped")),
        )

    def _listen(
        self, span: Span, picked: set[str], threads: ThreadPoolExecutor, check: Callable[[], object], notes: list[Note]
    ) -> dict[str, _Listened]:
        """Some stations at a time, so that a large network need not be in memory at once."""
        by_station: dict[str, list[TraceSource]] = {}
        for trace in self.survey.traces_in(span):
            by_station.setdefault(trace.facts.id.station_id, []).append(trace)
        keys, listened = sorted(by_station), dict[str, _Listened]()
        for first in range(0, len(keys), _STATIONS_AT_ONCE):
            check()
            traces = [trace for key in keys[first : first + _STATIONS_AT_ONCE] for trace in by_station[key]]
            stations = read_stations(self.survey.dataset, [(trace, span) for trace in traces], notes)
            results = threads.map(lambda station: self._at_station(station, station.id in picked), stations)
            listened |= {station.id: result for station, result in zip(stations, results, strict=True)}
        notes += [note for one in listened.values() for note in one.notes]
        return listened

    def _at_station(self, station: Station, has_picks: bool) -> _Listened:
        sensor = best_sensor(station)
        stretches = [] if has_picks else hear(sensor)
        try:
            return _Listened(stretches, swings_of(sensor, self._calibration), [])
        except InputError as error:
            return _Listened(stretches, None, [Note("skipped", str(error), station.id)])

    def _heard(
        self, zero_ns: int, span: Span, listened: dict[str, _Listened], imported: list[tuple[str, Pick]]
    ) -> tuple[Heard, list[_Maker]]:
        """Our own onsets and other programs' picks alike."""
        rows, makers, spans_s = [np.zeros((7, 0))], list[_Maker](), []
        for key, stretch in ((key, stretch) for key, one in listened.items() for stretch in one.stretches):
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
            for key in {key for key, _ in imported}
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

    def _detection(self, zero_ns: int, found: Found, heard: Heard, makers: list[_Maker]) -> Detection:
        source, model = found.source, self._model
        time_ns = to_microsecond(zero_ns + from_seconds(source.time_s))
        origin = Origin(time_ns, round(source.latitude, 5), round(source.longitude, 5), round(source.depth_km, 2))
        picks = tuple(
            makers[row]("PS"[is_s]) for row, is_s in zip(found.onsets.tolist(), found.is_s.tolist(), strict=True)
        )
        residuals_s = self._residuals_s(origin, picks, [self._keys[n] for n in heard.station[found.onsets].tolist()])
        residuals_s = np.where(np.isnan(residuals_s), found.residual_s, residuals_s)
        columns = np.round([residuals_s, found.weight, found.distance_km / model.km_per_deg, found.azimuth_deg], 5).T
        uses = tuple(
            Use(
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
        remarks = ("The source is outside the network, and may be much farther off than its ellipse shows.",) * (
            found.gap_deg > 270
        )
        quality = Quality(
            model.name,
            round(float(np.sqrt(np.average(residuals_s**2, weights=found.weight**2))), 3),
            round(found.gap_deg, 1),
            stations,
            found.ellipse,
            None,
            uses,
            remarks,
            model_text=pack_model(model),
        )
        return Detection(origin, picks, quality, round(found.score, 1))

    def _residuals_s(self, origin: Origin, picks: Sequence[Pick], keys: Sequence[str]) -> FloatArray:
        """In the model that the origin names, as the window has them. Ours are with a cluster's corrections."""
        predictions = Predictions(self._model, origin, {key: self.survey.places[key] for key in keys})
        return np.array([predictions.residual_s(key, pick) for key, pick in zip(keys, picks, strict=True)], float)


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
