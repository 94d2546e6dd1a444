"""A fitted source in words, and what the data leave open."""

from collections.abc import Sequence

from phaselens.core.events.mechanisms import WaveformFit, mechanism_text
from phaselens.core.notes import counted
from phaselens.operations.waveforms.source_search import is_at_an_open_end
from phaselens.operations.waveforms.windows import WAVES
from phaselens_engine.amplitudes import moment_magnitude, moment_tensor, scalar_moment
from phaselens_engine.source import best_double_couple, other_plane

_FEW_STATIONS = 5
_WIDE_GAP_DEG = 200
LITTLE_EXPLAINED = 0.45
_LOOSE = 0.1
_UNSTEADY = 0.9
_LONGEST_POINT_SOURCE_S = 40


def doubts(
    fit: WaveformFit, as_good_km: Sequence[float], agreement: float, firmness: float, *, has_rival: bool
) -> tuple[str, ...]:
    """`agreement` is the least correlation with the tensors that come of leaving out one station."""
    stations, low_km, high_km = len({station for station, _ in fit.used}), min(as_good_km), max(as_good_km)
    said = {
        f"the best source explains only {fit.variance_reduction:.0%} of the waveforms": fit.variance_reduction
        < LITTLE_EXPLAINED,
        f"it rests on {counted(stations, 'station')}": stations < _FEW_STATIONS,
        f"the stations leave a gap of {fit.gap_deg:.0f}° in azimuth": fit.gap_deg > _WIDE_GAP_DEG,
        "a quite different tensor fits about as well": has_rival,
        "parts of the tensor hardly show in these windows": firmness < _LOOSE,
        "the tensor changes when one station is left out": agreement < _UNSTEADY and stations >= _FEW_STATIONS,
        f"any depth from {low_km:g} to {high_km:g} km fits about as well": high_km - low_km > 30,
        "the best depth is the last that was tried": is_at_an_open_end(fit.centroid.depth_km or 0, fit.depths_km),
        "the rupture is too long for a point source": fit.duration_s > _LONGEST_POINT_SOURCE_S,
    }
    return tuple(text for text, is_so in said.items() if is_so)


def doubts_text(fit: WaveformFit) -> str:
    return f"The data do not settle it: {'; '.join(fit.warnings)}." if fit.warnings else ""


def summary(values: tuple[float, ...], fit: WaveformFit) -> str:
    plane, share = best_double_couple(moment_tensor(values))
    size = f"Mw {moment_magnitude(scalar_moment(values)):.2f}" if fit.has_moment else "No Mw without responses"
    waves = " and ".join(f"{sum(wave == kind for _, wave in fit.used)} {kind}" for kind in WAVES)
    return (
        f"{size}; centroid at {fit.centroid.depth_km:g} km ({fit.depth_range_km[0]:g}-{fit.depth_range_km[1]:g}); "
        f"{mechanism_text(plane)} or {mechanism_text(other_plane(plane))}, {share:.0%} double couple. "
        f"It explains {fit.variance_reduction:.0%} of {waves} waves at {fit.band_hz[0]:g}-{fit.band_hz[1]:g} Hz."
    )


def left_out_text(left_out: Sequence[tuple[str, str, str]]) -> str:
    by_reason: dict[str, list[str]] = {}
    for station_id, wave, reason in left_out:
        by_reason.setdefault(reason, []).append(f"{station_id.strip('.')} {wave}")
    parts = [f"{', '.join(names)}: {reason}" for reason, names in by_reason.items()]
    return f"Left out: {'; '.join(parts)}." if parts else ""
