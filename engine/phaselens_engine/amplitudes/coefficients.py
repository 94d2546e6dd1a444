"""Plane waves at a boundary: reflection, transmission and the motion of the free surface.

Signs are those of Aki & Richards: x runs with the wave and z down, P moves along its ray, and SV has a
positive x part going either way. Past a critical angle the coefficients are complex, for waves that vary as
exp(-iωt). A medium is (vp, vs, density) on the first axis; vs = 0 is a fluid and VACUUM lies above the ground.
"""

import numpy as np

from phaselens_engine.arrays import ComplexArray, FloatArray

VACUUM = np.zeros(3)

# The four waves that can arrive at or leave a boundary: 2 * side + wave.
P_ABOVE, S_ABOVE, P_BELOW, S_BELOW = range(4)

_UP, _DOWN = -1, 1


def displacement_coefficients(above: FloatArray, below: FloatArray, p_s_per_km: FloatArray) -> ComplexArray:
    """Return the P-SV displacement of each leaving wave for each arriving one, shape (leaving, arriving, ...).

    Under a vacuum, the two rows of the waves above hold the ground's motion along x and z instead.
    """
    leaving = [
        *_motion_stress_vectors(above, p_s_per_km, _UP),
        *(-wave for wave in _motion_stress_vectors(below, p_s_per_km, _DOWN)),
    ]
    arriving = [
        *(-wave for wave in _motion_stress_vectors(above, p_s_per_km, _DOWN)),
        *_motion_stress_vectors(below, p_s_per_km, _UP),
    ]
    unknown, known = (np.stack(np.broadcast_arrays(*waves), axis=-1) for waves in (leaving, arriving))
    # A wave that a medium cannot carry gives its place to the slip or the free motion that results.
    vacuum, fluid_above, fluid_below = (
        np.broadcast_to(speed == 0, unknown.shape[:-2]) for speed in (above[0], above[1], below[1])
    )
    unit = np.eye(4)
    unknown[fluid_above, :, S_ABOVE] = unit[0]
    unknown[fluid_below, :, S_BELOW] = unit[0]
    unknown[fluid_above & fluid_below, :, S_BELOW] = unit[2]
    unknown[vacuum, :, P_ABOVE], unknown[vacuum, :, S_ABOVE] = unit[0], unit[1]
    solution = np.linalg.solve(unknown, known).astype(np.complex128)
    solution[fluid_above & ~vacuum, S_ABOVE] = solution[fluid_below, S_BELOW] = 0
    return np.moveaxis(solution, (-2, -1), (0, 1))


def energy_normalised(
    displacement: ComplexArray, above: FloatArray, below: FloatArray, p_s_per_km: FloatArray
) -> ComplexArray:
    """Rescale displacement coefficients so that their squares are fractions of the energy flux."""
    flux = [
        medium[2] * medium[wave] * _cosine(medium[wave], p_s_per_km) for medium in (above, below) for wave in (0, 1)
    ]
    root = np.sqrt(np.stack(np.broadcast_arrays(*flux)))
    inverse = np.divide(1, root, out=np.zeros_like(root), where=root != 0)
    return np.asarray(displacement * root[:, None] * inverse[None, :])


def sh_coefficients(above: FloatArray, below: FloatArray, p_s_per_km: FloatArray) -> ComplexArray:
    """Return energy-normalised SH coefficients, shape (leaving, arriving, ...), with 0 for above and 1 for below."""
    upper, lower = np.broadcast_arrays(*(m[2] * m[1] * _cosine(m[1], p_s_per_km) for m in (above, below)))
    total = np.where(upper + lower == 0, 1, upper + lower)
    reflected, transmitted = (upper - lower) / total, 2 * np.sqrt(upper) * np.sqrt(lower) / total
    return np.array([[reflected, transmitted], [transmitted, -reflected]])


def free_surface_motion(displacement: ComplexArray) -> ComplexArray:
    """Return a free surface's motion (up, radial) for an arriving (P, SV) of unit size, from its coefficients."""
    return np.stack([-displacement[S_ABOVE, P_BELOW:], displacement[P_ABOVE, P_BELOW:]])


def apparent_p_incidence_deg(incidence_deg: FloatArray, vp_km_s: float, vs_km_s: float) -> FloatArray:
    """Return the angle at which a P wave moves the ground: twice that of the reflected S (Wiechert)."""
    return np.asarray(2 * np.degrees(np.arcsin(vs_km_s / vp_km_s * np.sin(np.radians(incidence_deg)))))


def _cosine(speed_km_s: FloatArray, p_s_per_km: FloatArray) -> ComplexArray:
    cosine = np.sqrt((1 - (p_s_per_km * speed_km_s) ** 2).astype(np.complex128))
    # At exactly grazing incidence the arriving and the reflected wave would be one and the same.
    return np.where(cosine == 0, 1e-9, cosine)


def _motion_stress_vectors(medium: FloatArray, p: FloatArray, direction: int) -> tuple[ComplexArray, ComplexArray]:
    """Return the displacement (x, z) and traction (x, z) of a unit P and a unit SV wave, on the last axis."""
    vp, vs, density = medium
    cos_i, cos_j = _cosine(vp, p), _cosine(vs, p)
    shear, cos_2j = 2 * density * vs**2 * p, 1 - 2 * (vs * p) ** 2
    p_wave = (vp * p, direction * cos_i, direction * shear * cos_i, density * vp * cos_2j)
    s_wave = (cos_j, -direction * vs * p, direction * density * vs * cos_2j, -shear * cos_j)
    first, second = (
        np.stack(np.broadcast_arrays(*wave), axis=-1) * np.asarray(speed > 0)[..., None]
        for wave, speed in ((p_wave, vp), (s_wave, vs))
    )
    return first, second
