"""The spectra of Green's functions, as sums over discrete wavenumbers (Bouchon 1981)."""

from collections.abc import Callable

import numpy as np

from phaselens_engine.arrays import ComplexArray, FloatArray, IntArray
from phaselens_engine.earth.profile import P, S
from phaselens_engine.wavenumber.layers import LayerStack
from phaselens_engine.wavenumber.surface_loads import Strains, SurfaceLoadSolution

GREENS_FUNCTIONS = ("ZDD", "RDD", "ZDS", "RDS", "TDS", "ZSS", "RSS", "TSS", "ZEX", "REX")

_METRES_PER_NEWTON_METRE = 1e-15
"""The unit of a displacement that is worked out in km, km/s and g/cm³."""
_DECAY = 11.0
"""The number of times that a wave may fall by a factor e on its way to the source before it is left out."""
_SLOWEST_MODE = 0.85
"""The least speed of a surface wave, over the least S speed."""
_TAPER_WIDTH = 6.5
"""The width of the taper that ends the sum, times the least distance. The error falls as exp(-width² / 4)."""
_POINTS_AT_A_TIME = 2500
"""The number of pairs of wavenumber and frequency whose arrays fit in a processor's cache."""


def greens_spectra(
    stack: LayerStack,
    depths_km: FloatArray,
    distances_km: FloatArray,
    angular_frequency: ComplexArray,
    last_time_s: float,
    report: Callable[[int, int], None],
) -> ComplexArray:
    """Return the displacement in metres for an impulse of 1 N m s, shape (depth, distance, function, frequency).

    The frequencies rise, and have a negative imaginary part. The sum stands for rings of sources, which are put so far
    apart that the next one's waves come after `last_time_s`.
    """
    from scipy.special import erfc

    step = 2 * np.pi / (distances_km.max() + stack.properties[P].max() * last_time_s)
    layers = stack.tops_km.searchsorted(depths_km, side="right") - 1
    # Beyond the slowest mode the integrand is smooth, so it can be tapered away however slowly it decays.
    width = _TAPER_WIDTH / max(distances_km.min(), 1e-3)
    taper_centre = angular_frequency.real / (_SLOWEST_MODE * stack.properties[S].min()) + 3 * width
    limits = _wavenumber_limits(stack, depths_km, angular_frequency.real, taper_centre + 3 * width)
    source_counts, layer_counts = np.split(np.ceil(limits / step).astype(np.intp) + 1, [len(depths_km)])
    layer_counts = np.minimum(layer_counts, source_counts.max(axis=0))
    source_counts = np.minimum(source_counts, layer_counts[layers])
    wavenumber = step * np.arange(source_counts.max())
    bessel = _bessel_terms(wavenumber, distances_km)

    spectra = np.empty((len(depths_km), len(GREENS_FUNCTIONS), len(distances_km), len(angular_frequency)), complex)
    for block in _blocks(layer_counts[0]):
        report(block.start, len(angular_frequency))
        counts = layer_counts[:, block].max(axis=1).tolist()
        solution = SurfaceLoadSolution(stack, wavenumber[: counts[0]], angular_frequency[block], counts, layers.max())
        taper = erfc((wavenumber[: counts[0], None] - taper_centre[block]) / width) / 2
        for index, count in enumerate(source_counts[:, block].max(axis=1).tolist()):
            strains = solution.strains(layers[index], depths_km[index], count)
            if taper[count - 1].min() < 1:
                strains = Strains(*(part * taper[:count] for part in strains))
            spectra[index, ..., block] = _sums(strains, bessel[..., :count])
    return np.asarray(_METRES_PER_NEWTON_METRE * spectra.swapaxes(1, 2))


def _blocks(counts: IntArray) -> list[slice]:
    """Return runs of frequencies that each have about `_POINTS_AT_A_TIME` wavenumbers in all."""
    starts = np.flatnonzero(np.diff(counts.cumsum() // _POINTS_AT_A_TIME, prepend=-1)).tolist()
    return [slice(*ends) for ends in zip(starts, [*starts[1:], len(counts)], strict=True)]


def _wavenumber_limits(stack: LayerStack, depths_km: FloatArray, frequency: FloatArray, most: FloatArray) -> FloatArray:
    """Return the greatest wavenumber that matters for each source and then for each layer, by frequency.

    A layer beneath the sources matters as far as waves come back from it.
    """

    def thicknesses_km(to_km: FloatArray) -> FloatArray:
        return np.asarray(np.diff(np.minimum(np.append(stack.tops_km, np.inf), to_km[:, None])))

    down_and_up_km = 2 * thicknesses_km(stack.tops_km) - thicknesses_km(np.minimum(stack.tops_km, depths_km.max()))
    crossed_km = np.vstack([thicknesses_km(depths_km), down_and_up_km])[:, :, None]
    squares = (frequency / stack.properties[S][:, None]) ** 2
    low, high = np.zeros((len(crossed_km), len(frequency))), np.tile(most, (len(crossed_km), 1))
    for _ in range(14):
        middle = (low + high) / 2
        has_decayed = (crossed_km * np.sqrt(np.maximum(middle[:, None] ** 2 - squares, 0))).sum(axis=1) > _DECAY
        low, high = np.where(has_decayed, low, middle), np.where(has_decayed, middle, high)
    return np.asarray(high)


def _bessel_terms(wavenumber: FloatArray, distances_km: FloatArray) -> FloatArray:
    """Return J0, J1, J2, J1', J2', J1/x and 2 J2/x, each times the weight of its wavenumber; shape (7, distance, k)."""
    from scipy.special import j0, j1

    x = np.maximum(distances_km[:, None] * wavenumber, 1e-4)
    zero, one = j0(x), j1(x)
    two = 2 * one / x - zero
    # The weight at 0 is the first term of the Euler-Maclaurin formula.
    weight = np.append(wavenumber[1] / 12, wavenumber[1:]) * wavenumber[1] / (2 * np.pi)
    return np.asarray(weight * np.array([zero, one, two, zero - one / x, one - 2 * two / x, one / x, 2 * two / x]))


def _sums(strains: Strains, bessel: FloatArray) -> ComplexArray:
    """Return `GREENS_FUNCTIONS`, shape (function, distance, frequency)."""

    def total(terms: FloatArray, strain: ComplexArray) -> ComplexArray:
        return np.asarray((terms @ strain.view(float)).view(complex))

    along, vertical, shear, sh_along, sh_shear = strains
    z_along, z_vertical = total(bessel[0], along[0]), total(bessel[0], vertical[0])
    r_along, r_vertical = total(bessel[1], along[1]), total(bessel[1], vertical[1])
    # Each of these has a far-field term on one horizontal component, and a near-field term on the other.
    dip_slip, sh_dip_slip = total(bessel[3::2], shear[1]), total(bessel[3::2], sh_shear)
    strike_slip, sh_strike_slip = total(bessel[4::2], along[1]), total(bessel[4::2], sh_along)
    return np.array(
        [
            -2 * z_vertical - z_along,
            -2 * r_vertical - r_along,
            -total(bessel[1], shear[0]),
            dip_slip[0] + sh_dip_slip[1],
            -dip_slip[1] - sh_dip_slip[0],
            -total(bessel[2], along[0]),
            strike_slip[0] + sh_strike_slip[1],
            -strike_slip[1] - sh_strike_slip[0],
            z_along - z_vertical,
            r_along - r_vertical,
        ]
    )
