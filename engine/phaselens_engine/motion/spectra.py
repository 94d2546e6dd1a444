"""The summation of rays into spectra, for many stations at once.

Each term of each station needs exp(-2πi f T + loss(f)) at every frequency, which would be most of the work. Over half
an octave the exponent is a straight line in f to within 0.5% of the term's amplitude. There the exponential is the
product of a coarse and a fine table of powers, and the sum over the terms a product of two small matrices.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.amplitudes.spectral_terms import SpectralTerms
from phaselens_engine.arrays import ComplexArray, FloatArray, IntArray

Spectra = NDArray[np.complex64]

_EXACT_BINS = 16
_STATIONS_PER_BATCH = 48
_MIN_LOG = -20.0
"""A term that has lost more is dropped: numbers too small for single precision are very slow to work with."""


def triangle_spectrum(frequency_hz: FloatArray, duration_s: float) -> FloatArray:
    """Return the spectrum of a triangular moment rate of unit area, centred on time 0."""
    return np.sinc(frequency_hz * duration_s / 2) ** 2


def anti_alias_taper(cycles_per_sample: FloatArray) -> FloatArray:
    """Return an anti-alias taper like a recorder's, so that a sharp pulse does not ring through the whole trace."""
    return np.asarray(np.sin(np.pi / 2 * np.clip((0.5 - cycles_per_sample) / 0.1, 0, 1)) ** 2)


def summed_spectra(
    terms: SpectralTerms,
    station: IntArray,
    delay_s: FloatArray,
    amplitudes: ComplexArray,
    station_count: int,
    step_hz: float,
    bins: int,
) -> Iterator[tuple[slice, Spectra]]:
    """Yield slices of the stations with their spectra at 0, `step_hz` and so on; shape (station, channel, bin).

    `station` gives each term's station, in rising order. `amplitudes` has each term's amplitude on each channel, shape
    (channel, term).
    """
    edges = _band_edges(bins)
    for first in range(0, station_count, _STATIONS_PER_BATCH):
        stop = min(first + _STATIONS_PER_BATCH, station_count)
        term_indices = np.arange(*station.searchsorted([first, stop]))
        # Each station gets as many slots as the fullest needs; those left over have no amplitude.
        starts = station[term_indices].searchsorted(np.arange(first, stop + 1))
        slots = starts[:-1, None] + np.arange(max(np.diff(starts).max(), 1))
        spectra = np.zeros((stop - first, len(amplitudes), edges[-1]), np.complex64)
        if len(term_indices):
            taken = term_indices[np.minimum(slots, len(term_indices) - 1)]
            padded = (amplitudes[:, taken] * (slots < starts[1:, None])).astype(np.complex64)
            loss = terms.select(taken.ravel()).log_attenuation(edges.astype(float) * step_hz).reshape(-1, *taken.shape)
            _sum_terms(spectra, padded, loss, delay_s[taken] * step_hz, edges)
        yield np.s_[first:stop], spectra[..., :bins]


def _band_edges(bins: int) -> IntArray:
    edges = list(range(_EXACT_BINS + 1))
    while edges[-1] < bins:
        edges.append(edges[-1] + 2 ** (edges[-1].bit_length() - 2))
    return np.array(edges)


def _sum_terms(
    spectra: Spectra, amplitudes: Spectra, loss: ComplexArray, cycles_per_bin: FloatArray, edges: IntArray
) -> None:
    """Sum the terms into `spectra`.

    `amplitudes` has shape (channel, station, term), and `loss` (edge, station, term).
    """
    widths = np.diff(edges)[:, None, None]
    at_edges = _delayed_exp(loss[:-1], cycles_per_bin * edges[:-1, None, None])
    exact = at_edges[:_EXACT_BINS].transpose(1, 2, 0)
    spectra[..., :_EXACT_BINS] = amplitudes.transpose(1, 0, 2) @ exact
    derivatives = np.diff(loss[_EXACT_BINS:], axis=0) / widths[_EXACT_BINS:]
    for (low, high), start, slope in zip(
        pairwise(edges[_EXACT_BINS:].tolist()), at_edges[_EXACT_BINS:], derivatives, strict=True
    ):
        fine_count = min(high - low, 2 ** ((high - low).bit_length() // 2 + 1))
        fine = _powers(np.ones_like(start), _delayed_exp(slope, cycles_per_bin), fine_count)
        coarse = _powers(
            amplitudes * start,
            _delayed_exp(slope * fine_count, cycles_per_bin * fine_count),
            (high - low) // fine_count,
        )
        sums = coarse.reshape(-1, *start.shape).transpose(1, 0, 2) @ fine.transpose(1, 2, 0)
        by_channel = sums.reshape(len(spectra), len(coarse), len(amplitudes), fine_count).transpose(0, 2, 1, 3)
        spectra[..., low:high] = by_channel.reshape(len(spectra), len(amplitudes), -1)


def _delayed_exp(exponent: ComplexArray, cycles_late: FloatArray) -> Spectra:
    """Return exp(exponent - 2πi cycles). Whole cycles are dropped first, so that fast single precision is enough."""
    angle = (exponent.imag - 2 * np.pi * (cycles_late - np.rint(cycles_late))).astype(np.float32)
    modulus = np.exp(np.maximum(exponent.real, _MIN_LOG).astype(np.float32))
    result = np.empty(angle.shape, np.complex64)
    modulus *= exponent.real > _MIN_LOG
    result.real, result.imag = modulus * np.cos(angle), modulus * np.sin(angle)
    return result


def _powers(start: Spectra, ratio: Spectra, count: int) -> Spectra:
    """Return start · ratio^n on a new first axis, for a count that is a power of two."""
    powers, done = np.empty((count, *start.shape), np.complex64), 1
    powers[0] = start
    while done < count:
        np.multiply(powers[:done], ratio, out=powers[done : 2 * done])
        ratio, done = ratio * ratio, 2 * done
    return powers
