"""The splicing of a regional crust onto a global model (Kennett & Engdahl 1991, Appendix D)."""

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine.earth.default_properties import values_with_defaults
from phaselens_engine.earth.profile import P, S, VelocityProfile, linear_layers

_MIN_RAMP_KM = 50.0


def splice(crust: VelocityProfile, base: VelocityProfile) -> VelocityProfile:
    """Return a profile of the crust's layers, a ramp from its half-space into the base model, and the base model.

    The ramp avoids a false discontinuity, and the false shadow that a step down in speed would cast.
    """
    if not crust.flat or base.flat:
        raise EngineError("a splice needs a regional model first and a global one second, as in crust.txt+iasp91")
    edges_km, layers = list(crust.edges_km[:-1]), list(crust.coefficients[:-1])
    top_km, half_space = edges_km[-1], crust.coefficients[-1]
    moho_km, base_moho_km = crust.moho_km(), base.moho_km()
    if moho_km is None and base_moho_km is not None and half_space[P, 0] < _speed_below(base, base_moho_km) - 0.3:
        # The half-space is still crust: it reaches down to the Moho of the base model.
        moho_km = join_km = max(base_moho_km, top_km + 1)
        layers.append(half_space)
        description = f"its last layer reaches a Moho at {join_km:g} km"
    else:
        deep_enough = base.edges_km >= max(top_km, base_moho_km or 0) + _MIN_RAMP_KM
        join_km = float(base.edges_km[deep_enough][0])
        if join_km > top_km + 4 * _MIN_RAMP_KM:
            join_km = top_km + 2 * _MIN_RAMP_KM
        ends = np.array([top_km]), np.array([join_km])
        top = values_with_defaults(crust, crust.layer_at(ends[0]), ends[0])
        bottom = values_with_defaults(base, base.layer_at(ends[1] - 1e-6), ends[1])
        layers.append(linear_layers(*ends, top.T, bottom.T)[0])
        description = f"its half-space grades into the global model from {top_km:g} to {join_km:g} km"
    first = int(base.layer_at(np.array(join_km)))
    spliced = VelocityProfile(
        np.concatenate([edges_km, [join_km], base.edges_km[first + 1 :]]),
        np.concatenate([layers, base.coefficients[first:]]),
        named_moho_km=moho_km,
        options=crust.options,
        notes=tuple(note for note in crust.notes if "half-space" not in note),
    )
    if spliced.core_km() != base.core_km():
        raise EngineError("the regional model reaches into the core of the global one")
    delay = _vertical_times_s(spliced, join_km) - _vertical_times_s(base, join_km)
    return spliced.with_notes(
        f"The regional model is spliced on: {description}.",
        f"Each vertical crossing takes {delay[P]:+.2f} s (P) and {delay[S]:+.2f} s (S) against the global model.",
    )


def _speed_below(profile: VelocityProfile, depth_km: float) -> float:
    depth = np.array([depth_km])
    return float(profile.values(profile.layer_at(depth), depth)[P, 0])


def _vertical_times_s(profile: VelocityProfile, bottom_km: float) -> np.ndarray:
    edges_km = np.union1d(np.linspace(0, bottom_km, 200), profile.edges_km[profile.edges_km < bottom_km])
    middle_km = (edges_km[1:] + edges_km[:-1]) / 2
    return np.asarray(np.diff(edges_km) @ (1 / profile.values(profile.layer_at(middle_km), middle_km)[: S + 1]).T)
