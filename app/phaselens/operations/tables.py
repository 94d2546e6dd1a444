"""Tables that need only an Earth model: travel times, amplitude-distance curves and plane-wave coefficients."""

import os
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from phaselens.core.errors import InputError
from phaselens_engine import Boundary, DistanceCurve, EarthModel, amplitude_curves, load_model
from phaselens_engine.amplitudes import sendai_curves

ModelOrName = EarthModel | str | os.PathLike[str] | None

_CURVE_COLUMNS = {
    "distance_deg": "distance_deg",
    "amplitude_horizontal": "horizontal",
    "amplitude_vertical": "vertical",
    "incidence_deg": "incidence_deg",
    "apparent_incidence_deg": "apparent_incidence_deg",
    "incidence_rate_deg_per_deg": "incidence_rate",
}
"""The attribute of `DistanceCurve` that fills each column."""
_GLOBAL_DISTANCES_DEG = np.arange(1.0, 181)
_REGIONAL_DISTANCES_DEG = np.linspace(5.2 / 200, 5.2, 200)[1::2]


def times(
    depth_km: float,
    distances_deg: ArrayLike | None = None,
    phases: Iterable[str] | None = None,
    model: ModelOrName = None,
    *,
    distances_km: ArrayLike | None = None,
    amplitudes: bool = False,
    frequency_hz: float | None = None,
    mechanism: Sequence[float] | None = None,
    azimuths_deg: ArrayLike | None = None,
) -> dict[str, np.ndarray]:
    """Return the travel times and angles of every ray of some phases, as `phaselens times` prints them.

    Args:
        depth_km: The source's depth below sea level.
        distances_deg: One epicentral distance or a list. Give this or `distances_km`.
        phases: IASPEI phase names; by default the main ones. A phase has no row at a distance that it does not reach.
        model: An Earth model, a built-in model's name or a file; by default iasp91.
        distances_km: The distances in km.
        amplitudes: Whether to add the amplitudes and their factors.
        frequency_hz: The frequency at which amplitudes are attenuated. It implies `amplitudes`.
        mechanism: Strike, dip and rake in degrees, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp. It implies `amplitudes`.
        azimuths_deg: The azimuth of each station, or one for all, which `mechanism` needs.

    Returns:
        The columns of `phaselens_engine.Arrivals` by name, with a row for each ray, by distance and then by time.

    Raises:
        EngineError: If the model, a phase name or a number cannot be used.

    Examples:
        >>> table = times(300, 50, ["P", "S"])
        >>> table["phase"].tolist(), table["time_s"].round().tolist()
        (['P', 'S'], [504.0, 912.0])
    """
    arrivals = _loaded(model).arrivals(
        depth_km,
        distances_deg,
        phases,
        distances_km=distances_km,
        amplitudes=amplitudes or frequency_hz is not None or mechanism is not None,
        frequency_hz=frequency_hz,
        mechanism=mechanism,
        azimuths_deg=azimuths_deg,
    )
    return arrivals.columns()


def curves(
    depth_km: float = 0.0,
    distances_deg: ArrayLike | None = None,
    phases: Iterable[str] | None = None,
    model: ModelOrName = None,
    *,
    frequency_hz: float | None = None,
    sendai: bool = False,
) -> dict[str, np.ndarray]:
    """Return amplitude and angle of incidence against distance, as `phaselens curves` prints them.

    Args:
        depth_km: The source's depth below sea level.
        distances_deg: The epicentral distances; by default every degree, or 100 steps to 5.2° in a regional model.
        phases: IASPEI phase names; by default P, S, their multiples (PmP and SmS in a regional model), PS and SP.
        model: An Earth model, a built-in model's name or a file; by default iasp91.
        frequency_hz: The frequency at which amplitudes are attenuated; by default they are not.
        sendai: Whether to give the curves of the Sendai paper (1942), which have their own model and distances.

    Returns:
        Columns by name, with a row for each phase, arriving wave (P, SV or SH) and distance that it reaches: `phase`,
        `wave`, `distance_deg`, `amplitude_horizontal`, `amplitude_vertical`, `incidence_deg`, `apparent_incidence_deg`
        and `incidence_rate_deg_per_deg`. Amplitudes are for a wave of unit size 1 km from the source. With both PS and
        SP there are also `ps_over_sp_horizontal` and `ps_over_sp_vertical`, which are NaN for other phases.

    Raises:
        InputError: If no phase has a ray amplitude at these distances, or `sendai` has a depth or a frequency.
        EngineError: If the model, a phase name or a number cannot be used.

    Examples:
        >>> table = curves(0, 60, ["P", "S"])
        >>> table["wave"].tolist(), table["incidence_deg"].round().tolist()
        (['P', 'SV', 'SH'], [21.0, 23.0, 23.0])
    """
    phase_curves = distance_curves(depth_km, distances_deg, phases, model, frequency_hz=frequency_hz, sendai=sendai)
    lengths = [len(curve.distance_deg) for curve in phase_curves]
    table = {name: np.repeat([getattr(curve, name) for curve in phase_curves], lengths) for name in ("phase", "wave")}
    for column, attribute in _CURVE_COLUMNS.items():
        table[column] = np.concatenate([getattr(curve, attribute) for curve in phase_curves])
    by_phase = {curve.phase: curve for curve in phase_curves}
    if "PS" in by_phase and "SP" in by_phase:
        for component in ("horizontal", "vertical"):
            with np.errstate(divide="ignore", invalid="ignore"):
                ratio = getattr(by_phase["PS"], component) / getattr(by_phase["SP"], component)
            table[f"ps_over_sp_{component}"] = np.concatenate(
                [ratio if c.phase in ("PS", "SP") else np.full(len(c.distance_deg), np.nan) for c in phase_curves]
            )
    arrives = np.isfinite(table["incidence_deg"])
    return {name: values[arrives] for name, values in table.items()}


def distance_curves(
    depth_km: float,
    distances_deg: ArrayLike | None,
    phases: Iterable[str] | None,
    model: ModelOrName,
    *,
    frequency_hz: float | None,
    sendai: bool,
) -> list[DistanceCurve]:
    """Return the curves that `curves` tabulates, for the same arguments."""
    if sendai:
        if depth_km or frequency_hz:
            raise InputError("the Sendai curves are for a surface focus with no attenuation")
        phase_curves = sendai_curves(distances_deg, phases)
    else:
        model = _loaded(model)
        if distances_deg is None:
            distances_deg = _REGIONAL_DISTANCES_DEG if model.is_flat else _GLOBAL_DISTANCES_DEG
        phase_curves = amplitude_curves(model, depth_km, distances_deg, frequency_hz, phases)
    if not phase_curves:
        raise InputError("none of these phases has a ray amplitude at these distances")
    return phase_curves


def coefficients(
    incident: str = "P",
    angles_deg: ArrayLike | None = None,
    model: ModelOrName = None,
    *,
    boundary: Boundary | str | float = "surface",
    from_above: bool | None = None,
    energy: bool = False,
) -> dict[str, np.ndarray]:
    """Return the reflection and transmission coefficients of a plane wave, as `phaselens coefficients` prints them.

    Args:
        incident: The arriving wave: "P", "SV" or "SH".
        angles_deg: The angles of incidence; by default every degree from 0 to 90.
        model: An Earth model, a built-in model's name or a file; by default iasp91.
        boundary: The model's "surface", "moho", "cmb" or "icb", or a discontinuity's depth in km; or a
            `phaselens_engine.Boundary` between media of your own.
        from_above: Whether the wave comes from above, as it does by default except at a free surface.
        energy: Whether to scale the coefficients so that their squares are fractions of the energy flux.

    Returns:
        Columns by name, with a row for each angle: `angle_deg`, and the parts of each wave that can arise, such as
        `reflected_p_real` and `reflected_p_imag`. `phaselens_engine.Coefficients` has the names and conventions.

    Raises:
        EngineError: If the model has no such boundary, the medium does not carry the wave, or an angle is out of range.

    Examples:
        >>> coefficients("SH", [0, 45])["ground_transverse_real"].tolist()
        [2.0, 2.0]
    """
    if not isinstance(boundary, Boundary):
        boundary = _loaded(model).boundary(boundary)
    angles_deg = np.arange(91.0) if angles_deg is None else angles_deg
    result = boundary.coefficients(incident, angles_deg, from_above=from_above, energy=energy)
    table = {"angle_deg": result.angle_deg}
    for name, values in result.waves().items():
        # Adding 0 turns a negative zero into a plain one.
        table |= {f"{name}_real": values.real + 0.0, f"{name}_imag": values.imag + 0.0}
    return table


def _loaded(model: ModelOrName) -> EarthModel:
    return model if isinstance(model, EarthModel) else load_model("iasp91" if model is None else model)
