"""The division of a model into shells in which a ray's distance and time have closed forms.

With η = r / v, each shell follows d(ln r) / d(ln η) = α + β η², fitted to the model at its top, middle and
bottom. β = 0 is Bullen's power law. The second term makes the gradient all but continuous from shell to
shell, so that the cuts raise no false triplications. A flat model uses η = R / v and ln r = -depth / R.
"""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.default_properties import Q_STEPS_KM, values_with_defaults
from phaselens_engine.earth.profile import DENSITY, QP, P, S, VelocityProfile

_MAX_THICKNESS_KM = 60.0
_MAX_SPEED_CHANGE = 0.02

# A shell of constant η, such as a uniform flat layer, gets a gradient too slight to change any time. Its head
# wave is then a ray like any other, and no formula needs a special case.
_MIN_GRADIENT = 1e-8


@dataclass(frozen=True, slots=True)
class ShellLaw:
    """The variation of η = r / v in each shell. Every array has shape (wave, shell); η is in s/rad."""

    eta_top: FloatArray
    eta_bottom: FloatArray
    alpha: FloatArray
    beta: FloatArray
    inverse_q: FloatArray

    def top(self, count: int) -> "ShellLaw":
        """Return the law of the uppermost `count` shells."""
        parts = (self.eta_top, self.eta_bottom, self.alpha, self.beta, self.inverse_q)
        return ShellLaw(*(part[:, :count] for part in parts))

    def count_reached(self, p: float) -> int:
        """Return how many shells, from the top, hold all rays of this ray parameter or more."""
        widest = np.maximum(self.eta_top, self.eta_bottom).max(axis=0)
        return len(widest) - int((widest[::-1] > p).argmax())

    def integrals(self, p: FloatArray) -> FloatArray:
        """Return the arc (rad), time and t* (s) of one crossing of each shell, down to any turning point.

        The shape is (wave, quantity, shell, ray parameter).
        """
        q_top, q_bottom = vertical_eta(self.eta_top[..., None], p), vertical_eta(self.eta_bottom[..., None], p)
        alpha, beta = self.alpha[..., None], self.beta[..., None]
        dq = q_top - q_bottom
        angle = np.arctan2(q_top, p) - np.arctan2(q_bottom, p)
        arc = alpha * angle + beta * p * dq
        time = dq * (alpha + beta * (p * p + (q_top * (q_top + q_bottom) + q_bottom * q_bottom) / 3))
        return np.stack([arc, time, time * self.inverse_q[..., None]], axis=1)


@dataclass(frozen=True, slots=True)
class Shells:
    """A model as thin shells, with the elastic properties at the top and the bottom of each."""

    edges_km: FloatArray
    law: ShellLaw
    top: FloatArray
    """The vp, vs and density at the top of each shell, shape (3, shell)."""
    bottom: FloatArray
    radius_km: float
    flat: bool

    def radius_at(self, depth_km: float) -> float:
        """Return the radius at a depth, which in a flat model does not vary."""
        return self.radius_km if self.flat else self.radius_km - depth_km

    def upper_part(self, shell: int, depth_km: float) -> ShellLaw:
        """Return the law of one shell from its top down to a depth inside it."""
        law, this_shell = self.law, np.s_[:, shell : shell + 1]
        top = law.eta_top[this_shell]
        bottom = law.eta_bottom[this_shell]
        alpha = law.alpha[this_shell]
        beta = law.beta[this_shell]
        thickness = _log_thickness(self.edges_km[shell], np.array(depth_km), self.radius_km, self.flat)
        log_ratio = thickness / (alpha + beta * top**2)
        for _ in range(2):
            squared = top**2 * np.exp(-2 * log_ratio)
            excess = alpha * log_ratio - beta * top**2 * np.expm1(-2 * log_ratio) / 2 - thickness
            log_ratio = log_ratio - excess / (alpha + beta * squared)
        eta = np.minimum(np.maximum(top * np.exp(-log_ratio), np.minimum(top, bottom)), np.maximum(top, bottom))
        return ShellLaw(top, eta, alpha, beta, law.inverse_q[this_shell])


def vertical_eta(eta: FloatArray | float, p: FloatArray) -> FloatArray:
    """Return η cos i, the radius times the vertical slowness, in s/rad; 0 where the ray cannot go."""
    return np.sqrt(np.maximum(eta - p, 0.0) * (eta + p))


def cut_into_shells(profile: VelocityProfile, cuts_km: tuple[float, ...] = ()) -> Shells:
    """Divide a profile into shells, with further edges at `cuts_km`."""
    edges_km = _shell_edges(profile, (*cuts_km, *Q_STEPS_KM))
    top_km, bottom_km = edges_km[:-1], edges_km[1:]
    middle_km = (top_km + bottom_km) / 2
    layer = profile.layer_at(middle_km)
    top, middle, bottom = (values_with_defaults(profile, layer, z) for z in (top_km, middle_km, bottom_km))
    fluid = profile.fluid[layer]
    top[S, fluid] = bottom[S, fluid] = 0.0
    # Where the model is continuous, both sides must agree to the last bit.
    media = np.s_[: DENSITY + 1]
    continuous = np.isclose(top[media, 1:], bottom[media, :-1], rtol=1e-7, atol=0)
    top[media, 1:] = np.where(continuous, bottom[media, :-1], top[media, 1:])

    def eta(values: FloatArray, depth_km: FloatArray) -> FloatArray:
        radius_km = profile.radius_km - (0 if profile.flat else depth_km)
        # No name has an S leg in a fluid; P's values there keep the tables finite.
        return np.asarray(radius_km / np.where(fluid, values[P], values[: S + 1]))

    eta_top, eta_bottom = _with_min_gradient(eta(top, top_km), eta(bottom, bottom_km))
    fitted = np.s_[:] if profile.flat else np.s_[:-1]
    thickness = [
        _log_thickness(top_km[fitted], z[fitted], profile.radius_km, profile.flat) for z in (middle_km, bottom_km)
    ]
    # The shell at the centre has no ln r to fit, and is uniform.
    alpha, beta = np.ones_like(eta_top), np.zeros_like(eta_top)
    alpha[:, fitted], beta[:, fitted] = _fit_alpha_beta(
        eta_top[:, fitted], eta(middle, middle_km)[:, fitted], eta_bottom[:, fitted], *thickness
    )
    quality = middle[QP:]
    inverse_q = np.divide(1, quality, out=np.zeros_like(quality), where=quality > 1e-6)
    law = ShellLaw(eta_top, eta_bottom, alpha, beta, inverse_q)
    return Shells(edges_km, law, top[media], bottom[media], profile.radius_km, profile.flat)


def _shell_edges(profile: VelocityProfile, cuts_km: tuple[float, ...]) -> FloatArray:
    new_cuts_km = [z for z in cuts_km if z < profile.edges_km[-1] and np.abs(profile.edges_km - z).min() > 1e-3]
    edges_km = np.union1d(profile.edges_km, new_cuts_km)
    layer: IntArray = profile.layer_at(edges_km[:-1])
    top, bottom = (np.maximum(profile.values(layer, z)[: S + 1], 1e-3) for z in (edges_km[:-1], edges_km[1:]))
    count = np.abs(np.log(top / bottom)).max(axis=0) / _MAX_SPEED_CHANGE
    if not profile.flat:
        count = np.maximum(count, np.diff(edges_km) / _MAX_THICKNESS_KM)
    count = np.clip(np.ceil(count), 1, max(4, 2000 // len(count))).astype(int)
    parts = [np.linspace(a, b, n, endpoint=False) for a, b, n in zip(edges_km, edges_km[1:], count, strict=False)]
    return np.concatenate([*parts, edges_km[-1:]])


def _log_thickness(top_km: FloatArray, bottom_km: FloatArray, radius_km: float, flat: bool) -> FloatArray:
    """Return the drop in ln r between two depths."""
    if flat:
        return (bottom_km - top_km) / radius_km
    return np.log1p((bottom_km - top_km) / (radius_km - bottom_km))


def _with_min_gradient(top: FloatArray, bottom: FloatArray) -> tuple[FloatArray, FloatArray]:
    for wave, shell in zip(*np.nonzero(np.abs(top - bottom) < _MIN_GRADIENT * top), strict=True):
        joined = shell + 1 < top.shape[1] and abs(top[wave, shell + 1] / bottom[wave, shell] - 1) < 1e-4
        bottom[wave, shell] = top[wave, shell] * (1 - _MIN_GRADIENT)
        if joined:
            top[wave, shell + 1] = bottom[wave, shell]
    return top, bottom


def _fit_alpha_beta(
    top: FloatArray, middle: FloatArray, bottom: FloatArray, to_middle: FloatArray, to_bottom: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the α and β with which η passes through its three values. The last two arguments are drops in ln r."""
    log_middle, log_bottom = np.log1p((top - middle) / middle), np.log1p((top - bottom) / bottom)
    square_middle, square_bottom = (top - middle) * (top + middle) / 2, (top - bottom) * (top + bottom) / 2
    beta = np.divide(
        to_middle * log_bottom - to_bottom * log_middle,
        square_middle * log_bottom - square_bottom * log_middle,
        out=np.zeros_like(top),
        where=np.abs(log_bottom) > 1e-4,
    )
    return (to_bottom - beta * square_bottom) / log_bottom, beta
