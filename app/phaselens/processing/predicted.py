"""Predicted waveforms as traces: through the same rotation, instrument and filter as the records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.channels import Segment
from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.core.times import NS, from_seconds
from phaselens.processing.band import Band
from phaselens.processing.ground_motion import resampled
from phaselens.processing.processing import Trace, transfer
from phaselens.processing.synthesis import Synthesis, Trust, is_with
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.caching import cached_property
from phaselens_engine.motion import Wavefield, triangle
from phaselens_engine.signal import Match, best_match

MOST_LAG_S = 8.0
"""How far the real Earth puts a distant wave from its prediction."""
_SAMPLES_PER_CYCLE = 10
_MOST_SAMPLES = 2**15
_HIGHEST_DISTANT_HZ = 3.0


@dataclass(frozen=True, slots=True)
class Showing:
    """How the records are shown."""

    filter: Filter | None
    instrument: str | None
    band: Band
    with_responses: bool
    """If not, every sensor is taken to be flat, which spares reading them."""


@dataclass(frozen=True, slots=True)
class Wanted:
    station_id: str
    sensor: Sensor
    traces: tuple[Trace, ...]
    back_azimuth_deg: float
    slides: tuple[tuple[str, float], ...] = ()
    """Phases that the analyst has slid onto the record, each with its lag in seconds."""


@dataclass(frozen=True, eq=False)
class Predicted:
    """One station's. Lanes whose direction is unknown stay flat."""

    wanted: Wanted
    band: Band
    zero_ns: int
    """The centroid's time, from which the others count."""
    start_s: float
    step_s: float
    spectra: ComplexArray
    """For a sudden source, by the wave that leaves it; shape (lane, group or all three, bin)."""
    duration_s: float
    waves_s: dict[str, tuple[float, float]]
    """The first and last ray of the P wave and of the S wave, with their depth phases; or of the one asked for."""
    trust: Trust
    is_absolute: bool

    @cached_property
    def time_s(self) -> FloatArray:
        return self.start_s + self.step_s * np.arange(2 * self.spectra.shape[-1] - 2, dtype=float)

    @cached_property
    def source_spectrum(self) -> FloatArray:
        return triangle(np.linspace(0, 0.5 / self.step_s, self.spectra.shape[-1]), self.duration_s)

    @cached_property
    def unscaled(self) -> FloatArray:
        """Shape (lane, sample)."""
        return np.fft.irfft(self.spectra.sum(axis=1) * self.source_spectrum)

    @cached_property
    def scale(self) -> float:
        """1 if the size is absolute. Otherwise it makes the waves as large as the record's."""
        if self.is_absolute:
            return 1.0
        sizes = [found[1].size for lane in range(len(self.spectra)) if (found := self.matches[lane])]
        if sizes:
            return float(np.exp(np.median(np.log(sizes))))
        peaks = [t.peak(*(self.zero_ns + from_seconds(s) for s in self.time_s[[0, -1]])) for t in self.wanted.traces]
        return max(filter(None, peaks), default=0.0) / (float(np.abs(self.unscaled).max()) or 1.0)

    def prepare(self) -> None:
        """Work out now what drawing it needs."""
        for trace in self.traces:
            trace.prepare_extremes()

    @cached_property
    def traces(self) -> list[Trace]:
        """Scaled, for each lane. One whose direction is unknown has no samples."""
        start_ns, samples = self.zero_ns + from_seconds(self.start_s), (self.unscaled * self.scale).astype(np.float32)
        return [
            Trace(trace.lane, (Segment(start_ns, 1 / self.step_s, own),) * bool(trace.lane.direction), trace.unit)
            for trace, own in zip(self.wanted.traces, samples, strict=True)
        ]

    @cached_property
    def s_from_s(self) -> float:
        return self.waves_s["S"][0] - self.duration_s if "S" in self.waves_s else np.inf

    @cached_property
    def is_across(self) -> list[bool]:
        """For each lane, whether it is mostly transverse."""
        return [abs(trace.lane.along(self.wanted.back_azimuth_deg)[2]) > 0.7 for trace in self.wanted.traces]

    def wave_on(self, lane: int) -> str:
        """The one by which a lane is judged."""
        up, _, _ = self.wanted.traces[lane].lane.along(self.wanted.back_azimuth_deg)
        return "P" if abs(up) > 0.7 else "S"

    @cached_property
    def matches(self) -> list[tuple[str, Match] | None]:
        """For each lane, its wave against the record."""
        found = [(self.wave_on(lane), self.match(self.wave_on(lane), [lane])) for lane in range(len(self.spectra))]
        return [(wave, match) if match else None for wave, match in found]

    def span_s(self, wave: str) -> tuple[float, float]:
        """From a little before its onset until the filter has rung out."""
        (first_s, last_s), period_s = self.waves_s[wave], 1 / self.band.frequency_hz
        return first_s - self.duration_s / 2 - 0.6 * period_s, last_s + self.duration_s / 2 + 2 * period_s

    def onset_ns(self, wave: str) -> int:
        return self.zero_ns + from_seconds(self.waves_s[wave][0] - self.duration_s / 2)

    def match(self, wave: str, lanes: Sequence[int]) -> Match | None:
        """None if the record has a gap there, or either is flat."""
        if wave not in self.waves_s:
            return None
        found = self.windows(
            *self.span_s(wave), lanes, min(MOST_LAG_S, 0.1 * self.waves_s[wave][0], 2 / self.band.frequency_hz)
        )
        return best_match(*found, self.step_s) if found else None

    def windows(
        self, start_s: float, end_s: float, lanes: Sequence[int], most_lag_s: float, later_s: float = 0.0
    ) -> tuple[FloatArray, FloatArray] | None:
        """The record, from `later_s` after this time, and the unscaled prediction with room for the lags."""
        lags = max(1, int(most_lag_s / self.step_s))
        first, stop = (round((at_s - self.start_s) / self.step_s) for at_s in (start_s, end_s))
        first, stop = max(first, lags), min(stop, len(self.time_s) - lags)
        if stop - first < 4:
            return None
        from_ns = self.zero_ns + from_seconds(self.time_s[first] + later_s)
        observed = resampled([self.wanted.traces[lane] for lane in lanes], from_ns, self.step_s, stop - first)
        predicted = self.unscaled[lanes, first - lags : stop + lags]
        return (observed, predicted) if np.isfinite(observed).all() and observed.any() and predicted.any() else None


def predicted(
    synthesis: Synthesis,
    stations: Sequence[Wanted],
    showing: Showing,
    *,
    by_group: bool = False,
    only: str = "",
    check: Callable[[], None] = lambda: None,
) -> list[Predicted | None]:
    """None where no ray comes within the record. With `only`, that phase's wave alone. `check` may cancel."""
    field = synthesis.field(tuple(wanted.station_id for wanted in stations))
    motion = synthesis.motion(field) * (is_with(field, only) if only else 1)
    starts_s, length_s, count = _grid(synthesis, field, stations, showing.band)
    sizes = _on_lanes(field, motion, stations, by_group=by_group)
    lags_s, frequency_hz = np.zeros(len(field.row)), np.arange(count // 2 + 1, dtype=float) / length_s
    for site, wanted in enumerate(stations):
        for phase, lag_s in wanted.slides:
            lags_s[is_with(field, phase) & (field.site == site)] = lag_s
    parts = field.spectra(sizes.reshape(-1, len(field.row)), starts_s, length_s, len(frequency_hz), lags_s)
    summed = list[np.ndarray]()
    for _, part in parts:
        check()
        summed.append(part)
    spectra = np.concatenate(summed).reshape(len(stations), *sizes.shape[:2], -1)
    waves, found = {wave: is_with(field, wave) for wave in ([only] if only else "PS")}, list[Predicted | None]()
    for site, wanted in enumerate(stations):
        check()
        through = [
            transfer(
                wanted.sensor, trace.lane, showing.filter, showing.instrument, frequency_hz, read=showing.with_responses
            )
            for trace in wanted.traces
        ]
        own = spectra[site, : len(through)] * (np.array([gain for gain, _ in through])[:, None] * (count / length_s))
        times_s = {wave: (field.time_s[field.row] + lags_s)[kin & (field.site == site)] for wave, kin in waves.items()}
        made = Predicted(
            *(
                wanted,
                showing.band,
                synthesis.zero_ns,
                float(starts_s[site]),
                length_s / count,
                own,
                synthesis.duration_s,
            ),
            {wave: (float(at_s.min()), float(at_s.max())) for wave, at_s in times_s.items() if len(at_s)},
            synthesis.trust(wanted.station_id, showing.band.frequency_hz, showing.band.low_hz),
            is_absolute=synthesis.source.moment_nm is not None and all(is_true for _, is_true in through),
        )
        found.append(made if own.any() else None)
    return found


def _grid(
    synthesis: Synthesis, field: Wavefield, stations: Sequence[Wanted], band: Band
) -> tuple[FloatArray, float, int]:
    """Each station's start, and for all the length and the number of samples, from the first ray to the last."""
    first_s, last_s = np.full(len(stations), np.inf), np.zeros(len(stations))
    np.minimum.at(first_s, field.site, field.time_s[field.row])
    np.maximum.at(last_s, field.site, field.time_s[field.row])
    first_s = np.minimum(first_s, last_s)
    ends_s = np.array([(wanted.sensor.span_ns[1] - synthesis.zero_ns) / NS for wanted in stations])
    is_distant = min(synthesis.predictions.separations[w.station_id].distance_deg for w in stations) > 15
    if not is_distant:
        last_s = np.minimum(last_s, 4 * first_s + 60)
    margin_s = synthesis.duration_s / 2 + min(3 / band.low_hz, 600) + min(MOST_LAG_S, 2 / band.frequency_hz)
    length_s = float(np.maximum(np.minimum(last_s, ends_s) - first_s, 0).max()) + 3 * margin_s
    highest_hz = min(band.high_hz, _HIGHEST_DISTANT_HZ) if is_distant else band.high_hz
    count = min(2 ** int(np.ceil(np.log2(length_s * _SAMPLES_PER_CYCLE * highest_hz))), _MOST_SAMPLES)
    # A band too high for the whole time is predicted for its start alone.
    return first_s - margin_s, min(length_s, count / (3 * highest_hz)), max(count, 64)


def _on_lanes(field: Wavefield, motion: ComplexArray, stations: Sequence[Wanted], *, by_group: bool) -> ComplexArray:
    """Shape (lane, group or all three, term)."""
    along = np.zeros((len(stations), max(len(wanted.traces) for wanted in stations), 3))
    for site, wanted in enumerate(stations):
        for lane, trace in enumerate(wanted.traces):
            along[site, lane] = trace.lane.along(wanted.back_azimuth_deg) if trace.lane.direction else 0
    up, radial, transverse = along[field.site].transpose(2, 1, 0) * motion[:, None]
    if not by_group:
        return np.asarray(up + radial + transverse)[:, None]
    return np.stack(
        [(up + radial) * (field.leaves_as_s == 0), (up + radial) * (field.leaves_as_s == 1), transverse], axis=1
    )
