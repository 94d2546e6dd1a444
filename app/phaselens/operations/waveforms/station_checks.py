"""The check of each station's gain, polarity, orientation and clock against synthetics."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Event, PointSource
from phaselens.core.notes import count_noun, join_names, join_with_and
from phaselens.core.stations import Sensor, Stations
from phaselens.core.waveforms import Waveforms
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import checks_types, with_mechanism
from phaselens.operations.waveforms.diagnosis import NetworkBaseline, diagnose, network_baseline
from phaselens.operations.waveforms.fit_report import POOR_VARIANCE_REDUCTION
from phaselens.operations.waveforms.long_period import (
    best_long_period_sensor,
    central_period_s,
    is_uncalibrated_short_period,
    station_check_band,
)
from phaselens.operations.waveforms.regional.comparison import compare_regional_stations
from phaselens.operations.waveforms.regional.records import RegionalStation, regional_stations
from phaselens.operations.waveforms.results import CheckResult, StationFault
from phaselens.operations.waveforms.source_fit import fitted_source
from phaselens.operations.waveforms.station_comparison import StationComparison, compare_stations
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.processing.prediction.regional_model import waveform_model
from phaselens.processing.prediction.synthesizer import Synthesizer
from phaselens.processing.prediction.travel_times import Predictions
from phaselens.store.settings import Settings
from phaselens_engine.amplitudes import moment_magnitude, scalar_moment

_MIN_DISTANCE_DEG = 9.0
_SHAPE_FAULTS = ("polarity", "orientation", "clock")
_MAX_FAULTY_FRACTION = 0.4
"""If a greater fraction of the stations seem to have such faults, it is the source that is wrong."""
_SOURCE_IS_WRONG = "So many stations disagree that the source must be wrong: only dead channels are named."
_SHARED_FAULT = "Either the source is wrong, or most stations have the same fault"


@checks_types
def check(
    event: Event,
    stations: Stations,
    waveforms: Waveforms,
    model: ModelOrName = None,
    *,
    mechanism: Sequence[float] | None = None,
    use_mechanism: bool = True,
    trial_depth_km: float | None = None,
    sensors: Mapping[str, str] | None = None,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> CheckResult:
    """Compare each station's long-period records with synthetics, and name the stations that look faulty.

    The checks are for wrong gain, polarity, orientation and timing, and for dead channels. The synthetics are
    full-wavefield within 9°, and from ray theory beyond. If the event has no mechanism, one is fitted for the purpose.
    Nothing is corrected.

    Args:
        event: An event with an origin.
        stations: The station metadata.
        waveforms: The waveforms. Only this event's records are read.
        model: The velocity model, or its name or file, as for `fit`. By default, the event's model (see `Dataset`).
        mechanism: Strike, dip and rake in degrees, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp in N m. By default, the event's
            mechanism.
        use_mechanism: If False, a mechanism is fitted even though the event has one.
        trial_depth_km: The starting depth for fitting the mechanism. By default, the origin's depth.
        sensors: The sensor to prefer at each station, as in `{"IU.ANMO": "10.BH"}`. By default, the station's first.
        settings: The settings. By default, your settings file is read.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        The faults, and what could not be checked.

    Raises:
        PreconditionError: If there is no origin or no station has coordinates; or if no station could be compared,
            and no channel is flat.

    Examples:
        >>> data = phaselens.read("demo", event=1)
        >>> records = data.waveforms.select(["SYN02", "SYN06", "SYN10"])
        >>> result = phaselens.check(data.catalog[0], data.stations, records, mechanism=(330, 50, -70))
        >>> result.compared_count, result.faults
        (3, ())
    """
    context = EventContext(
        with_mechanism(event, mechanism),
        stations,
        waveforms,
        model,
        settings,
        trial_depth_km=trial_depth_km,
        use_mechanism=use_mechanism,
        sensors=sensors,
        progress=progress,
    )
    predictions = context.predictions
    if predictions is None or not predictions.separations:
        raise PreconditionError("Checking the stations needs an origin and their coordinates.")
    best = {key: best_long_period_sensor(one.sensors, context.sensor(key)) for key, one in context.stations.items()}
    paths = predictions.separations
    distant = [key for key in best if key in paths and paths[key].distance_deg >= _MIN_DISTANCE_DEG]
    short_period = [key for key in distant if is_uncalibrated_short_period(best[key])]
    comparable = {key: best[key] for key in distant if key not in short_period}
    near = [station for station in regional_stations(context) if station.id not in distant]
    short_period += [station.id for station in near if is_uncalibrated_short_period(station.sensor)]
    near = [station for station in near if station.id not in short_period]
    remarks, faults, comparisons = list[str](), list[StationFault](), list[StationComparison]()
    if comparable and context.model.is_flat:
        remarks.append(f"Distant waveforms need a global model, and {context.model.name} is a regional one.")
        comparable = {}
    try:
        if not (comparable or near or remarks):
            raise PreconditionError(
                "Short-period sensors can only be compared with the prediction if they have responses."
            )
        if comparable or near:
            synthesizer = _synthesizer(context, predictions, remarks, progress)
            has_moment = bool(synthesizer.source.moment_nm)
            for group, period_s in _compared_groups(context, synthesizer, near, comparable, progress):
                progress(0, 0, "Finding what the stations have in common")
                faults += _diagnose_all(
                    group, network_baseline(group, period_s, has_moment=has_moment), remarks, progress
                )
                comparisons += group
    except PreconditionError as error:
        remarks.append(str(error))
    remarks = list(dict.fromkeys(remarks))
    compared = {comparison.record.station_id for comparison in comparisons}
    uncompared = [key for key in best if key not in compared]
    faults += filter(None, (_flat_channels(key, best[key]) for key in uncompared))
    if not (comparisons or faults):
        raise PreconditionError(
            f"The stations could be checked only for flat channels, and have none. {' '.join(remarks)}"
        )
    remarks += _limitations(comparisons, [key for key in uncompared if key not in short_period], short_period)
    summary = " ".join([_headline(faults, len(comparisons), remarks), *remarks])
    return CheckResult(event, summary, notes_on_result(context), tuple(faults), len(comparisons), tuple(remarks))


def _compared_groups(
    context: EventContext,
    synthesizer: Synthesizer,
    near: list[RegionalStation],
    distant: dict[str, Sensor],
    progress: Progress,
) -> list[tuple[list[StationComparison], float]]:
    """Return the comparisons with the full wavefield and those with rays, each with the central period of its band."""
    groups = []
    if near and context.origin:
        model = waveform_model(context.model, context.origin, is_chosen=context.chosen_model is not None)
        groups.append(compare_regional_stations(near, synthesizer, model, progress))
    if distant:
        magnitude = moment_magnitude(synthesizer.moment_nm) if synthesizer.source.moment_nm else context.magnitude
        band = station_check_band(magnitude)
        groups.append((compare_stations(synthesizer, distant, band, progress), central_period_s(band)))
    if not any(comparisons for comparisons, _ in groups):
        lacking = "the body waves, with the minute before them" if distant else "the surface waves, with a known gain"
        raise PreconditionError(f"No record holds {lacking}.")
    return [group for group in groups if group[0]]


def _synthesizer(
    context: EventContext, predictions: Predictions, remarks: list[str], progress: Progress
) -> Synthesizer:
    source = context.event.point_source if context.options.use_mechanism else None
    if source is None:
        try:
            fitted = fitted_source(context, progress)
        except PreconditionError as error:
            raise PreconditionError(f"The event has no mechanism to compare with. {error}") from None
        if fitted.fit.variance_reduction < POOR_VARIANCE_REDUCTION:
            raise PreconditionError("The event has no mechanism, and none fits the waveforms well enough to judge by.")
        remarks.append("The event has no mechanism, so one was fitted for this.")
        moment_nm = scalar_moment(fitted.tensor) if fitted.fit.has_moment else None
        source = PointSource(fitted.tensor, moment_nm, fitted.fit.centroid, fitted.fit.duration_s)
    origin = context.origin or predictions.origin
    return Synthesizer(context.model, source, origin, predictions.coordinates, context.magnitude)


def _diagnose_all(
    comparisons: list[StationComparison], baseline: NetworkBaseline, remarks: list[str], progress: Progress
) -> list[StationFault]:
    faults = []
    for done, comparison in enumerate(comparisons):
        progress(done, len(comparisons), f"Checking {comparison.record.station_id}")
        faults += diagnose(comparison, baseline)
    misfitting = {fault.station_id for fault in faults if fault.kind in _SHAPE_FAULTS}
    if not baseline.source_fits or len(misfitting) > max(1, _MAX_FAULTY_FRACTION * len(comparisons)):
        briefs = Counter(_shared_name(fault) for fault in faults if fault.brief and fault.kind in _SHAPE_FAULTS)
        shared = [brief for brief, count in briefs.items() if count > max(1, len(comparisons) / 2)]
        remarks.append(f"{_SHARED_FAULT}: {join_with_and(shared)}." if shared else _SOURCE_IS_WRONG)
        return [fault for fault in faults if fault.kind == "dead"]
    if baseline.tolerance > 1:
        remarks.append("With so few stations, only gross faults are found, and a wrong source may look like a fault.")
    return faults


def _shared_name(fault: StationFault) -> str:
    """Return a fault's label without its size, which differs between stations that have the same fault."""
    return {"orientation": "horizontals reversed, turned or swapped", "clock": "a wrong time"}.get(
        fault.kind, fault.brief
    )


def _flat_channels(station_id: str, sensor: Sensor) -> StationFault | None:
    flat = [c.id.channel or "the channel" for c in sensor.channels if not any(np.ptp(s.samples) for s in c.segments)]
    if not flat:
        return None
    names = join_with_and(flat)
    return StationFault(station_id, "dead", f"{names} dead", f"{names} {'is' if len(flat) == 1 else 'are'} flat")


def _limitations(comparisons: list[StationComparison], uncompared: list[str], short_period: list[str]) -> list[str]:
    records = [comparison.record for comparison in comparisons]
    uncalibrated = [record.station_id for record in records if not record.is_calibrated]
    unoriented = [record.station_id for record in records if (np.abs(record.directions[:, 0]) < 0.3).sum() < 2]
    stations_by_limitation = {
        "With no coordinates or no usable record of the waves, so only checked for flat channels": uncompared,
        "Short-period with no response, so only checked for flat channels": short_period,
        "With no response, gains are only compared within a sensor": uncalibrated,
        "With no two horizontals of known direction, a wrong polarity may go unseen": unoriented,
    }
    return [f"{text}: {join_names(names, 8)}." for text, names in stations_by_limitation.items() if names]


def _headline(faults: list[StationFault], compared_count: int, remarks: list[str]) -> str:
    suspects = list(dict.fromkeys(fault.station_id.strip(".") for fault in faults))
    verb = "looks" if len(suspects) == 1 else "look"
    is_undecided = any(remark.startswith((_SOURCE_IS_WRONG, _SHARED_FAULT)) for remark in remarks)
    no_suspect = "they cannot be judged one by one" if is_undecided else "none looks faulty"
    finding = f"{join_names(suspects, 6)} {verb} faulty; nothing was corrected" if suspects else no_suspect
    return f"Compared {count_noun(compared_count, 'station')} with the prediction: {finding}."
