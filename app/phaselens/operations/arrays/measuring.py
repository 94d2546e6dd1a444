"""The measurement of one wave's slowness and direction on an array's records."""

from dataclasses import dataclass

import numpy as np

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.filters import Filter
from phaselens.core.times import format_time_of_day
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arrays.records import ArrayRecords, gather_records
from phaselens.operations.arrays.selection import ArrayChoice
from phaselens.processing.context import EventContext
from phaselens_engine.beamforming import (
    MAX_SLOWNESS,
    MIN_STATIONS,
    StationFaults,
    Wavefront,
    WaveMeasurement,
    WaveRequest,
    find_wave,
)

COMPONENTS = {"Z": "Z", "R": "R", "T": "T", "N": "N", "E": "E", "L": "Z", "Q": "R"}
"""The component that is beamed for each letter."""
S_STATIC_FACTOR = 2.5
"""How many times as much as those of P the times of S scatter across an array."""
_ONE_CORNER_RATIO = 8


@dataclass(frozen=True, slots=True)
class BeamOptions:
    """How to measure a wave. The attributes are the arguments of `beam` of the same names, which are checked here."""

    filter: Filter | None = None
    window_s: float | None = None
    component: str = "Z"
    near: tuple[float, float] | None = None

    @classmethod
    def of(
        cls, filter: Filter | str | None, window_s: float | None, component: str, near: tuple[float, float] | None
    ) -> "BeamOptions":
        """Return the options, with both corners of any filter set, or raise InputError."""
        if isinstance(filter, str):
            filter = None if filter == "auto" else Filter.parse(filter)
        if filter:
            low_hz = filter.low_hz or (filter.high_hz or 1) / _ONE_CORNER_RATIO
            filter = Filter(low_hz, filter.high_hz or _ONE_CORNER_RATIO * low_hz)
        if window_s is not None and not 0 < window_s <= 600:
            raise InputError(f"the window must be longer than 0 s and at most 600 s, not {window_s:g} s")
        if str(component).upper() not in COMPONENTS:
            raise InputError(f"component {component}: choose one of Z, R, T, N and E")
        if near is not None and not (len(near) == 2 and 0 <= near[0] <= 2 * MAX_SLOWNESS and np.isfinite(near[1])):
            raise InputError(f"near must be a slowness from 0 to {2 * MAX_SLOWNESS:g} s/deg and a back azimuth")
        return cls(filter, window_s, COMPONENTS[component.upper()], near)


def measure_wave(
    context: EventContext, choice: ArrayChoice, time_ns: int, options: BeamOptions, progress: Progress = no_progress
) -> tuple[ArrayRecords, WaveMeasurement]:
    """Return an array's records around a time, and the wave that crosses it then.

    R and T are rotated towards the origin. Without one, the wave's direction is first measured on N and E.
    """

    def on_component(component: str, back_azimuths_deg: dict[str, float]) -> tuple[ArrayRecords, WaveMeasurement]:
        records = gather_records(context, choice, time_ns, options.filter, component, back_azimuths_deg, progress)
        progress(0, 0, "Searching for the wave")
        return records, _find(records, choice, time_ns, options)

    if options.component not in "RT":
        return on_component(options.component, {})
    paths = {key: path.back_azimuth_deg for key in choice.members if (path := context.distance_azimuth(key))}
    if not paths:
        trials = [on_component(component, {}) for component in "NE"]
        records, found = max(trials, key=lambda trial: (not trial[1].problem, trial[1].wave.coherence))
        paths = dict(
            zip(records.station_ids, records.geometry.local_directions(found.wave.wavefront)[0].tolist(), strict=True)
        )
    return on_component(options.component, paths)


def _find(records: ArrayRecords, choice: ArrayChoice, time_ns: int, options: BeamOptions) -> WaveMeasurement:
    band, point = options.filter, choice.read_at
    band_hz = (band.low_hz, band.high_hz) if band and band.low_hz and band.high_hz else None
    highest_hz = float(np.sort(records.highest_hz)[-MIN_STATIONS])
    if band_hz and band_hz[0] >= 0.8 * highest_hz:
        raise InputError(f"filter {band}: these records hold nothing above {highest_hz:g} Hz")
    request = WaveRequest(
        records.seconds(time_ns),
        records.geometry.of_point(point.latitude, point.longitude) if point else None,
        Wavefront(0, 0).steered(*options.near) if options.near else None,
        (band_hz[0], min(band_hz[1], highest_hz)) if band_hz else None,
        options.window_s,
        1.0 if options.component == "Z" else S_STATIC_FACTOR,
    )
    if (found := find_wave(records.spectra(), records.geometry, request)) is None:
        raise PreconditionError(
            f"Fewer than {MIN_STATIONS} stations have enough samples around {format_time_of_day(time_ns, 0)}."
        )
    return found


def describe_faults(records: ArrayRecords, faults: StationFaults, band: Filter) -> dict[str, str]:
    """Return, by NET.STA, why each station is left out, including those that have no records."""
    reasons = dict(records.left_out)
    for row in np.flatnonzero(~faults.is_usable).tolist():
        if records.highest_hz[row] ** 2 < (band.low_hz or 0) * (band.high_hz or 0):
            reason = "its sampling rate is too low for the band"
        elif faults.has_gap[row]:
            reason = "its record has a gap or an end at the wave"
        elif offset_s := float(faults.offset_s[row]):
            size = f"{abs(offset_s):.{1 if abs(offset_s) >= 1 else 2}f}"
            cause = "perhaps with another phase" if faults.may_be_other_phase[row] else "so its clock may be wrong"
            reason = f"it matches the others {size} s {'late' if offset_s > 0 else 'early'}, {cause}"
        else:
            reason = "its record is noisy, or unlike the others"
        reasons[records.station_ids[row]] = reason
    return reasons
