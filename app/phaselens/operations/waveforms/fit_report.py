"""The description of a fitted source, and the warnings that it is poorly constrained."""

from collections.abc import Sequence

from phaselens.core.events import WaveformFit
from phaselens.core.events.mechanisms import format_mechanism
from phaselens.core.notes import count_noun
from phaselens.operations.waveforms.fit_windows import WAVES, LeftOutWindow
from phaselens.operations.waveforms.source_search import is_at_search_edge
from phaselens_engine.amplitudes import moment_magnitude, moment_tensor, scalar_moment
from phaselens_engine.source import auxiliary_plane, best_double_couple

POOR_VARIANCE_REDUCTION = 0.45
GRADES = {"A": (0.7, 6, 180, 25), "B": (0.55, 4, 270, 35)}
"""Each grade's least variance reduction and number of stations, and its greatest gap and error of the mechanism."""
_MIN_STATIONS = 5
_MAX_GAP_DEG = 200
_MIN_RESOLUTION = 0.1
_MIN_JACKKNIFE_SIMILARITY = 0.9
_MAX_POINT_SOURCE_S = 40


def fit_warnings(
    fit: WaveformFit, acceptable_km: Sequence[float], jackknife_similarity: float, resolution: float, *, has_rival: bool
) -> tuple[str, ...]:
    """Return the reasons why a fitted source is poorly constrained.

    `acceptable_km` are the depths that fit about as well as the best, and `resolution` is that of the least resolved
    part of the tensor.
    """
    stations, low_km, high_km = len({station for station, _ in fit.used}), min(acceptable_km), max(acceptable_km)
    is_poor = fit.variance_reduction < POOR_VARIANCE_REDUCTION
    is_unstable = jackknife_similarity < _MIN_JACKKNIFE_SIMILARITY and stations >= _MIN_STATIONS
    conditions = {
        f"the best source explains only {fit.variance_reduction:.0%} of the waveforms": is_poor,
        f"it uses only {count_noun(stations, 'station')}": stations < _MIN_STATIONS,
        f"the stations leave a gap of {fit.gap_deg:.0f}° in azimuth": fit.gap_deg > _MAX_GAP_DEG,
        "a quite different tensor fits about as well": has_rival,
        "parts of the tensor hardly show in these windows": resolution < _MIN_RESOLUTION,
        "the tensor changes when one station is left out": is_unstable,
        f"any depth from {low_km:g} to {high_km:g} km fits about as well": high_km - low_km > 30,
        "the best depth is the last that was tried": is_at_search_edge(fit.centroid.depth_km or 0, fit.depths_km),
        "the rupture is too long for a point source": fit.duration_s > _MAX_POINT_SOURCE_S,
    }
    return tuple(warning for warning, applies in conditions.items() if applies)


def warnings_text(fit: WaveformFit) -> str:
    """Return a fit's warnings as one sentence, or nothing if it has none."""
    return f"The fit is poorly constrained: {'; '.join(fit.warnings)}." if fit.warnings else ""


def summary(tensor: tuple[float, ...], fit: WaveformFit) -> str:
    """Return two sentences with a fitted source's Mw, depth, nodal planes and variance reduction."""
    plane, double_couple_share = best_double_couple(moment_tensor(tensor))
    size = f"Mw {moment_magnitude(scalar_moment(tensor)):.2f}" if fit.has_moment else "No Mw without responses"
    size += f" ± {fit.mw_error:.2f}" if fit.mw_error else ""
    error = f" ± {fit.mechanism_error_deg:.0f}°" if fit.mechanism_error_deg else ""
    waves = " and ".join(f"{sum(wave == kind for _, wave in fit.used)} {kind}" for kind in WAVES) + " waves"
    band = f"{fit.band_hz[0]:g}-{fit.band_hz[1]:g} Hz"
    explained = f"{fit.variance_reduction:.0%}"
    if fit.is_regional:
        explained = variance_reduction_text(fit.variance_reduction)
        waves = f"{len(fit.used)} whole regional traces at {len({station for station, _ in fit.used})} stations,"
        band += f" in {fit.model}: grade {fit.grade}"
    return (
        f"{size}; centroid at {fit.centroid.depth_km:g} km ({fit.depth_range_km[0]:g}-{fit.depth_range_km[1]:g}); "
        f"{format_mechanism(plane)} or {format_mechanism(auxiliary_plane(plane))}{error}, "
        f"{double_couple_share:.0%} double couple. "
        f"It explains {explained} of {waves} at {band}."
    )


def variance_reduction_text(share: float) -> str:
    """Return a variance reduction in percent, with a decimal if it would round up to a grade's threshold."""
    is_just_short = any(share < least and f"{share:.0%}" == f"{least:.0%}" for least, *_ in GRADES.values())
    return f"{share:.1%}" if is_just_short else f"{share:.0%}"


def left_out_text(left_out: Sequence[LeftOutWindow]) -> str:
    """Return a sentence that lists the windows that were left out, grouped by reason; or nothing."""
    by_reason: dict[str, list[str]] = {}
    for station_id, wave, reason in left_out:
        by_reason.setdefault(reason, []).append(f"{station_id.strip('.')} {wave}")
    parts = [f"{', '.join(names)}: {reason}" for reason, names in by_reason.items()]
    return f"Left out: {'; '.join(parts)}." if parts else ""
