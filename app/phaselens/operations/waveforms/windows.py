"""The windows of P and SH that a source is fitted to, and what each elementary source would put in them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from phaselens.core.filters import Filter
from phaselens.core.times import NS, from_seconds
from phaselens.operations.waveforms.long_period import LongPeriod, period_of, response_of
from phaselens.processing.predictions import Predictions
from phaselens.processing.synthesis import SURFACE_WAVES_KM_S, wavefield
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import triangle
from phaselens_engine.source import ELEMENTARY, Window

WAVES = {"P": ("Z", "P", "sP"), "SH": ("T", "S", "sS")}
"""The component of each, its first phase and its last depth phase."""
_PHASES = tuple(start + phase for phase in ("P", "PcP", "PP", "S", "ScS", "SS") for start in ("", "p", "s"))
_LEAD_S = 15.0
_LEAST_SIGNAL = 1.5
"""Of a window's strongest half minute, against the noise before P."""


@dataclass(frozen=True, slots=True, eq=False)
class Cut:
    station_id: str
    start_s: float
    """After the origin time."""
    window: Window

    @property
    def key(self) -> tuple[str, str]:
        return self.station_id, self.window.wave


def cut_windows(
    records: Sequence[LongPeriod], start: Predictions, deepest_km: float, band: Filter, duration_s: float
) -> tuple[list[Cut], list[tuple[str, str, str]]]:
    """Long enough for the depth phases of the deepest source. Also, each that cannot be had, with the reason."""
    deepest, cuts, left_out = at_depth(start, deepest_km), [], []
    ringing_s = period_of(band)
    for number, record in enumerate(records):
        key = record.station_id
        for wave, (component, first, last) in WAVES.items():
            first_s, deep_s, last_s = (
                _time_s(p, key, name) for p, name in ((start, first), (deepest, first), (deepest, last))
            )
            if component not in record.names:
                left_out.append((key, wave, "no vertical" if wave == "P" else "no horizontals of known direction"))
                continue
            if np.isnan(first_s):
                left_out.append((key, wave, f"the model has no {first} here"))
                continue
            length_s = np.nan_to_num(last_s - deep_s, nan=deepest_km / 2) + 1.5 * duration_s + ringing_s
            before_surface_s = (
                start.separations[key].distance_km / SURFACE_WAVES_KM_S if start.depth_km < 200 else np.inf
            )
            start_s, end_s = round(first_s - _LEAD_S), max(min(first_s + length_s, before_surface_s), first_s + 30)
            row = record.names.index(component)
            observed = record.between(start_s, end_s)[row]
            if reason := _fault(observed, record.noise(_time_s(start, key, "P") - _LEAD_S)[row]):
                left_out.append((key, wave, reason))
            else:
                cuts.append(Cut(key, start_s, Window(wave, number, record.is_calibrated, observed)))
    return cuts, left_out


def _fault(observed: FloatArray, noise: float) -> str:
    if not (len(observed) and np.isfinite(observed).all()):
        return "the record has a gap, or ends too soon"
    level = float(np.sqrt(np.convolve(observed**2, np.ones(30) / 30).max()))
    return "the record is flat" if level == 0 else "it is hardly above the noise" * bool(level < _LEAST_SIGNAL * noise)


def _time_s(predictions: Predictions, station_id: str, phase: str) -> float:
    time_ns = predictions.first_ns(station_id, phase)
    return np.nan if time_ns is None else (time_ns - predictions.origin.time_ns) / NS


def at_depth(start: Predictions, depth_km: float) -> Predictions:
    return Predictions(start.model, replace(start.origin, depth_km=depth_km), start.places)


def moved_to(start: Predictions, depth_km: float) -> Predictions:
    """With the origin time that keeps P where it was."""
    moved = at_depth(start, depth_km)
    later_s = np.nanmedian([_time_s(start, key, "P") - _time_s(moved, key, "P") for key in start.places])
    origin = replace(moved.origin, time_ns=start.origin.time_ns + from_seconds(float(np.nan_to_num(later_s))))
    return Predictions(start.model, origin, start.places)


def elementary_records(
    cuts: Sequence[Cut], start: Predictions, depth_km: float, band: Filter, margin: int
) -> tuple[list[FloatArray], float]:
    """For a sudden source of 1 N m, with `margin` more samples at each end.

    The source is timed so that its P comes when the origin's does. Also returned is how much later that makes it.
    """
    keys = list(dict.fromkeys(cut.station_id for cut in cuts))
    field = wavefield(at_depth(start, depth_km), keys, _PHASES)
    first_s = np.full(len(keys), np.inf)
    np.minimum.at(first_s, field.rays.distance_index, field.time_s)
    later_s = float(np.nanmedian([_time_s(start, key, "P") for key in keys] - first_s))
    motions, found = np.array([field.motion(tensor) for tensor in ELEMENTARY]), {}
    for wave, component in (("P", 0), ("SH", 2)):
        own = {cut.station_id: cut for cut in cuts if cut.window.wave == wave}
        starts_s = np.array([own[key].start_s if key in own else 0.0 for key in keys]) - margin - later_s
        count = max((len(cut.window.observed) for cut in own.values()), default=1) + 2 * margin
        records = field.displacement(motions[:, component], 0.0, starts_s, 1.0, count, partial(response_of, band))
        for key, cut in own.items():
            found[cut] = records[keys.index(key), :, : len(cut.window.observed) + 2 * margin].astype(float)
    return [found[cut] for cut in cuts], later_s


def lasting(records: Sequence[FloatArray], duration_s: float) -> list[FloatArray]:
    """For a triangular moment rate, centred on the sudden source's time."""
    found = []
    for record in records:
        count = record.shape[1] + int(duration_s) + 8
        spectra = np.fft.rfft(record, count) * triangle(np.arange(count // 2 + 1, dtype=float) / count, duration_s)
        found.append(np.fft.irfft(spectra, count)[:, : record.shape[1]])
    return found
