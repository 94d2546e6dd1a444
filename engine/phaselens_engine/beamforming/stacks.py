"""Beams as traces, the slowness map and the vespagram. Times count from the first sample."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from phaselens_engine.arrays import FloatArray
from phaselens_engine.beamforming.candidates import OVERLAP_PERIODS
from phaselens_engine.beamforming.geometry import ArrayGeometry, Wavefront
from phaselens_engine.beamforming.search import MAX_SLOWNESS, slowness_steps
from phaselens_engine.beamforming.signals import BandSignals, running_mean
from phaselens_engine.beamforming.wavefront_fit import FittedWave, unit_rows

_MAX_MAP_NODES, _MAX_SLANT_ROWS, _MAX_PEAKS = 241, 161, 24
_MIN_PEAK = 0.03


@dataclass(frozen=True, slots=True, eq=False)
class SlownessMap:
    """The coherence of the beam in one window, for each slowness vector. The vector points towards the source.

    Attributes:
        east_s_per_deg: The east component of each column.
        north_s_per_deg: The north component of each row.
        power: The beam's power over the stations' mean power, from 0 to 1, of shape (north, east).
    """

    east_s_per_deg: FloatArray
    north_s_per_deg: FloatArray
    power: FloatArray


@dataclass(frozen=True, slots=True, eq=False)
class SlantStack:
    """The envelopes of phase-weighted stacks (Schimmel and Paulssen 1997) along one back-azimuth.

    Attributes:
        step_s: The interval between columns.
        slowness_s_per_deg: The slowness of each row.
        amplitude: The envelopes, of shape (slowness, time), with a maximum of 1.
        peaks: The row and column of each wave, in order of time.
    """

    step_s: float
    slowness_s_per_deg: FloatArray
    amplitude: FloatArray
    peaks: list[tuple[int, int]]


def shifted_rows(samples: NDArray[np.floating], starts: FloatArray, count: int) -> FloatArray:
    """Return `count` samples of each row from its own fractional index on, with NaN beyond the ends."""
    indices = np.arange(samples.shape[1])
    rows = zip(samples, starts, strict=True)
    return np.array([np.interp(start + np.arange(count), indices, row, np.nan, np.nan) for row, start in rows])


def linear_stack(rows: FloatArray) -> FloatArray:
    """Return the mean of the rows that have a sample at each time, and 0 where none has."""
    return np.asarray(np.nansum(rows, axis=0) / np.maximum(np.isfinite(rows).sum(axis=0), 1))


def slowness_map(signals: BandSignals, geometry: ArrayGeometry, wave: FittedWave) -> SlownessMap:
    """Return the coherence in a wave's window for the slowness vectors around zero, out to well beyond its own.

    The windows are cut along the wavefront, so the map shows the side lobes of this wave and not other waves.
    """
    wavefront, step = wave.wavefront, slowness_steps(geometry, signals.period_s)[0]
    limit = min(math.ceil(max(5, 1.5 * wavefront.slowness_s_per_deg, 5 * step)), 1.2 * MAX_SLOWNESS)
    axis = np.linspace(-limit, limit, int(np.clip(2 * (2 * limit // step) + 1, 81, _MAX_MAP_NODES)))
    count = max(4, round(wave.length_s / signals.step_s))
    units = unit_rows(signals.windows(wave.window_s[0] + geometry.delays_s(wavefront), count))
    spectra, frequencies_hz = np.fft.fft(units, 4 * count, norm="ortho"), np.fft.fftfreq(4 * count, signals.step_s)
    energy, power = (np.abs(spectra) ** 2).sum(axis=0), np.zeros((len(axis), len(axis)))
    kept = np.flatnonzero((energy > 0.02 * energy.max()) & (frequencies_hz > 0))
    kept = kept[:: math.ceil(len(kept) / 48) or 1]
    for column in kept:
        turn = -2j * np.pi * frequencies_hz[column]
        east = np.exp(turn * np.outer(geometry.east_deg, axis - wavefront.east_s_per_deg))
        north = np.exp(turn * np.outer(axis - wavefront.north_s_per_deg, geometry.north_deg))
        power += np.abs((north * spectra[:, column]) @ east) ** 2
    return SlownessMap(axis, axis, power / (len(geometry) * energy[kept].sum() + 1e-300))


def slant_stack(
    signals: BandSignals, geometry: ArrayGeometry, wavefront: Wavefront, span_s: tuple[float, float]
) -> SlantStack:
    """Return the vespagram along a wavefront's back-azimuth over a span of time, with its peaks."""
    along = geometry.along_and_across(wavefront)[0]
    resolution = signals.period_s / (2 * np.pi * max(float(along.std()), 1e-9))
    limit = min(math.ceil(max(6, 2 * wavefront.slowness_s_per_deg, 8 * resolution)), 1.2 * MAX_SLOWNESS)
    slownesses = np.linspace(0, limit, int(np.clip(4 * limit / resolution, 61, _MAX_SLANT_ROWS)))
    # The change of slowness with distance differs from phase to phase.
    straight = replace(wavefront, radial_curvature=0.0)
    delays_s = np.array([geometry.delays_s(straight.steered(slowness)) for slowness in slownesses.tolist()])
    stride = signals.count(1 / 6)
    step_s, count = stride * signals.step_s, max(2, int((span_s[1] - span_s[0]) / (stride * signals.step_s)))
    indices = np.round((span_s[0] + delays_s) / signals.step_s).astype(int)
    before, after = max(0, -indices.min()), max(0, indices.max() + count * stride - signals.analytic.shape[1])
    beams, phasors = np.zeros((2, len(slownesses), count), np.complex64)
    for record, starts in zip(signals.analytic, indices.T + before, strict=True):
        padded = np.pad(record, (before, after))
        for total, values in ((beams, padded), (phasors, padded / (np.abs(padded) + np.float32(1e-20)))):
            total += sliding_window_view(values, count * stride)[:, ::stride][starts]
    coherence = running_mean(np.abs(phasors / len(geometry)) ** 2, 6)
    amplitude = np.abs(beams) * coherence
    amplitude /= amplitude.max() + 1e-300
    peaks = _peaks(amplitude, coherence, delays_s, step_s, signals.period_s)
    return SlantStack(step_s, slownesses, amplitude, peaks)


def _peaks(
    amplitude: FloatArray, coherence: FloatArray, delays_s: FloatArray, step_s: float, period_s: float
) -> list[tuple[int, int]]:
    """Return the local maxima that are more coherent than chance, and are no side lobe or tail of a larger one."""
    stations = delays_s.shape[1]
    highest = sliding_window_view(np.pad(amplitude, 1, constant_values=np.inf), (3, 3)).max(axis=(2, 3))
    chance = 1 - math.exp(-8 / stations)
    rows, columns = np.nonzero((amplitude >= highest) & (amplitude > _MIN_PEAK) & (coherence > max(chance, 0.15)))
    order = np.argsort(-amplitude[rows, columns])
    rows, columns = rows[order], columns[order]
    times_s = columns[:, None] * step_s + delays_s[rows]
    is_open, peaks = np.ones(len(rows), bool), list[tuple[int, int]]()
    while is_open.any() and len(peaks) < _MAX_PEAKS:
        index = int(is_open.argmax())
        peaks.append((int(rows[index]), int(columns[index])))
        later_s, heights = times_s - times_s[index], amplitude[rows, columns]
        is_tail = (later_s.std(axis=1) < 0.25 * period_s) & (np.abs(later_s.mean(axis=1) / period_s - 2.5) < 2.5)
        is_open &= (np.abs(later_s) < OVERLAP_PERIODS * period_s).mean(axis=1) <= 0.5
        is_open &= ~(is_tail & (heights < 0.25 * heights[index]))
    return sorted(peaks, key=lambda peak: peak[1])
