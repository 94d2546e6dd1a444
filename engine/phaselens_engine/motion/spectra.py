"""Adding rays up to spectra, for many sites at once.

Each term of each site needs exp(-2πi f T + loss(f)) at every frequency, which would be most of the work. Over half an
octave the exponent is a straight line in f to within 0.5% of the term's size. There the exponential is the product of
a coarse and a fine table of powers, and the sum over the terms a product of two small matrices.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.amplitudes.signed import Terms
from phaselens_engine.arrays import ComplexArray, FloatArray, IntArray

Spectra = NDArray[np.complex64]

_EXACT_BINS = 16
_SITES_AT_ONCE = 48
_LEAST_LOG = -20.0
"""A term that has lost more is dropped: numbers too small for single precision are very slow to work with."""


def triangle(frequency_hz: FloatArray, duration_s: float) -> FloatArray:
    """The spectrum of a moment rate of unit area, centred on time 0."""
    return np.sinc(frequency_hz * duration_s / 2) ** 2


def below_nyquist(share_of_rate: FloatArray) -> FloatArray:
    """Like a recorder's last filter, so that a sharp pulse does not ring through the whole trace."""
    return np.asarray(np.sin(np.pi / 2 * np.clip((0.5 - share_of_rate) / 0.1, 0, 1)) ** 2)


def summed(
    terms: Terms, site: IntArray, delay_s: FloatArray, sizes: ComplexArray, sites: int, step_hz: float, bins: int
) -> Iterator[tuple[slice, Spectra]]:
    """Some sites at a time, their spectra at 0, `step_hz` and so on; shape (site, channel, bin).

    `site` is in rising order, and `sizes` has each term's size on each channel, shape (channel, term).
    """
    edges = _band_edges(bins)
    for first in range(0, sites, _SITES_AT_ONCE):
        stop = min(first + _SITES_AT_ONCE, sites)
        own = np.arange(*site.searchsorted([first, stop]))
        # Each site gets as many places as the fullest needs; those left over have no size.
        starts = site[own].searchsorted(np.arange(first, stop + 1))
        places = starts[:-1, None] + np.arange(max(np.diff(starts).max(), 1))
        spectra = np.zeros((stop - first, len(sizes), edges[-1]), np.complex64)
        if len(own):
            taken = own[np.minimum(places, len(own) - 1)]
            padded = (sizes[:, taken] * (places < starts[1:, None])).astype(np.complex64)
            loss = terms.chosen(taken.ravel()).log_loss(edges.astype(float) * step_hz).reshape(-1, *taken.shape)
            _fill(spectra, padded, loss, delay_s[taken] * step_hz, edges)
        yield np.s_[first:stop], spectra[..., :bins]


def _band_edges(bins: int) -> IntArray:
    edges = list(range(_EXACT_BINS + 1))
    while edges[-1] < bins:
        edges.append(edges[-1] + 2 ** (edges[-1].bit_length() - 2))
    return np.array(edges)


def _fill(spectra: Spectra, sizes: Spectra, loss: ComplexArray, cycles_per_bin: FloatArray, edges: IntArray) -> None:
    """`sizes` has shape (channel, site, term), and `loss` (edge, site, term)."""
    widths = np.diff(edges)[:, None, None]
    at_edges = _exp(loss[:-1], cycles_per_bin * edges[:-1, None, None])
    exact = at_edges[:_EXACT_BINS].transpose(1, 2, 0)
    spectra[..., :_EXACT_BINS] = sizes.transpose(1, 0, 2) @ exact
    slopes = np.diff(loss[_EXACT_BINS:], axis=0) / widths[_EXACT_BINS:]
    for (low, high), start, slope in zip(
        pairwise(edges[_EXACT_BINS:].tolist()), at_edges[_EXACT_BINS:], slopes, strict=True
    ):
        fine_count = min(high - low, 2 ** ((high - low).bit_length() // 2 + 1))
        fine = _powers(np.ones_like(start), _exp(slope, cycles_per_bin), fine_count)
        coarse = _powers(
            sizes * start, _exp(slope * fine_count, cycles_per_bin * fine_count), (high - low) // fine_count
        )
        sums = coarse.reshape(-1, *start.shape).transpose(1, 0, 2) @ fine.transpose(1, 2, 0)
        by_channel = sums.reshape(len(spectra), len(coarse), len(sizes), fine_count).transpose(0, 2, 1, 3)
        spectra[..., low:high] = by_channel.reshape(len(spectra), len(sizes), -1)


def _exp(exponent: ComplexArray, cycles_late: FloatArray) -> Spectra:
    """Whole cycles are dropped first, so that single precision, which is several times as fast, is enough."""
    angle = (exponent.imag - 2 * np.pi * (cycles_late - np.rint(cycles_late))).astype(np.float32)
    size, found = np.exp(np.maximum(exponent.real, _LEAST_LOG).astype(np.float32)), np.empty(angle.shape, np.complex64)
    size *= exponent.real > _LEAST_LOG
    found.real, found.imag = size * np.cos(angle), size * np.sin(angle)
    return found


def _powers(start: Spectra, ratio: Spectra, count: int) -> Spectra:
    """start · ratio^n on a new first axis, for a count that is a power of two."""
    found, done = np.empty((count, *start.shape), np.complex64), 1
    found[0] = start
    while done < count:
        np.multiply(found[:done], ratio, out=found[done : 2 * done])
        ratio, done = ratio * ratio, 2 * done
    return found
