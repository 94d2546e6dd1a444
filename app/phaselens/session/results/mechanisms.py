"""A focal mechanism as labelled values, with the details of its fit to first motions or to waveforms."""

from collections.abc import Sequence

from phaselens.core.events import Event, Mechanism, WaveformFit
from phaselens.core.events.mechanisms import FirstMotion, misfitting_motions
from phaselens.core.notes import count_noun, join_names
from phaselens.operations.first_motions import MAX_SPREAD_DEG
from phaselens.operations.waveforms.fit_report import GRADES, variance_reduction_text, warnings_text
from phaselens.operations.waveforms.fit_windows import WAVES
from phaselens.operations.waveforms.source_fit import distance_range_text
from phaselens.processing.context import EventContext
from phaselens.session.results.labelled import (
    LabelledValue,
    flagged_if_out_of_date,
    input_file_text,
    sentences,
    with_minus_signs,
)
from phaselens_engine.amplitudes import moment_magnitude, moment_tensor, scalar_moment
from phaselens_engine.source import PolaritySolution, auxiliary_plane, best_double_couple


def plane_text(plane: Sequence[float]) -> str:
    """Format a nodal plane's strike, dip and rake."""
    return with_minus_signs("/".join(f"{angle:z.0f}°" for angle in plane))


def _nodal_plane(values: tuple[float, ...]) -> tuple[float, ...]:
    return values if len(values) == 3 else best_double_couple(moment_tensor(values))[0]


def mechanism_values(context: EventContext) -> list[LabelledValue]:
    """Return one nodal plane of the preferred mechanism, with that of the mechanism before; nothing without one."""
    mechanism = context.event.mechanism
    if mechanism is None:
        return []
    fit, plane = mechanism.fit, _nodal_plane(mechanism.values)
    error_deg, is_poor = mechanism.spread_deg, (mechanism.spread_deg or 0) > MAX_SPREAD_DEG
    source, meaning, error_meaning = "typed", "A focal mechanism that was typed.", ""
    if mechanism.imported:
        source, meaning = "input file", f"Focal mechanism {input_file_text(mechanism)}."
    elif fit:
        source, meaning = "waveform fit", "The double couple of the moment tensor that was fitted to the waveforms."
        error_deg, is_poor = fit.mechanism_error_deg, bool(fit.warnings)
        error_meaning = "The true mechanism is within this rotation with a probability of 90%."
    elif mechanism.polarity_count:
        source, meaning = "first motions", f"Fitted to {count_noun(mechanism.polarity_count, 'first motion')}."
        error_meaning = "The error is the spread of the mechanisms that fit about as well."
    before = _previous_mechanism(context.event, mechanism)
    note = f"was {plane_text(_nodal_plane(before.values))}" if before else source
    planes = f"These are the angles of one nodal plane. The other is {plane_text(auxiliary_plane(plane))}."
    value = LabelledValue(
        "Strike/dip/rake",
        plane_text(plane),
        f"± {error_deg:.0f}°" if error_deg else "",
        "poorly constrained" if is_poor else note,
        sentences(warnings_text(fit) if fit else "", meaning, planes, error_meaning if error_deg else ""),
        is_poor,
        "fit" if fit else "motions",
    )
    return [flagged_if_out_of_date(value, context.results_out_of_date.get(mechanism.id))]


def _previous_mechanism(event: Event, mechanism: Mechanism) -> Mechanism | None:
    earlier = event.mechanisms[: event.mechanisms.index(mechanism)]
    candidates = [one for one in earlier if not one.imported or one.id == event.provenance.mechanism_id]
    return candidates[-1] if candidates and not mechanism.imported else None


def _other_plane(values: tuple[float, ...]) -> LabelledValue:
    meaning = "The strike, dip and rake of the other nodal plane. The waves do not show which of the two is the fault."
    return LabelledValue(
        "Other plane", plane_text(auxiliary_plane(_nodal_plane(values))), "", "", (meaning,), drop_order=2
    )


def _explained_motions(values: tuple[float, ...], motions: Sequence[FirstMotion], drop_order: int = 0) -> LabelledValue:
    misfits = misfitting_motions(motions, values)
    stations = join_names(sorted(motion.pick.channel.station for motion in misfits))
    tooltip = sentences("The first motions that the mechanism predicts.", stations and f"It misfits {stations}.")
    explained, total = str(len(motions) - len(misfits)), f"of {len(motions)}"
    return LabelledValue("First motions fitted", explained, total, tooltip=tooltip, drop_order=drop_order)


def first_motion_values(
    values: tuple[float, ...] | None, motions: Sequence[FirstMotion], solutions: Sequence[PolaritySolution]
) -> list[LabelledValue]:
    """Return how many first motions the preferred mechanism explains, and how many others would fit them."""
    shown = [LabelledValue("Picks", str(len(motions)), tooltip=("The P picks that have a first motion.",))]
    if values:
        shown = [_explained_motions(values, motions) if motions else shown[0], _other_plane(values)]
    if solutions:
        meaning = "The number of distinct groups of double couples that fit the first motions. Ctrl+G chooses one."
        shown.append(LabelledValue("Solutions", str(len(solutions)), tooltip=(meaning,)))
    return shown


def fit_values(tensor: tuple[float, ...], fit: WaveformFit, motions: Sequence[FirstMotion]) -> list[LabelledValue]:
    """Return what a fit to waveforms gives beside its nodal plane: Mw, the centroid's depth and the fit's quality."""
    size = LabelledValue("Mw", "unknown", tooltip=("A moment magnitude needs the instrument responses.",))
    if fit.has_moment:
        mw, error = moment_magnitude(scalar_moment(tensor)), f"± {fit.mw_error:.2f}" if fit.mw_error else ""
        meaning = "The moment magnitude of the tensor" + (", with its standard error." if error else ".")
        size = LabelledValue("Mw", f"{mw:.2f}", error, tooltip=(meaning,))
    depth = "The depth at which the waveforms fit best, with a range that allows for the model's errors."
    share = "The share of the moment tensor that is slip on a plane."
    explained = "The share of the records' variance that the predicted waveforms explain."
    depth_range = "{:g} to {:g} km".format(*fit.depth_range_km)
    reduction = variance_reduction_text(fit.variance_reduction) if fit.is_regional else f"{fit.variance_reduction:.0%}"
    double_couple = f"{best_double_couple(moment_tensor(tensor))[1]:.0%}"
    return [
        size,
        LabelledValue("Centroid depth, 90% range", f"{fit.centroid.depth_km:g} km", depth_range, tooltip=(depth,)),
        LabelledValue("Variance reduction", reduction, tooltip=(explained,)),
        *([LabelledValue("Grade", fit.grade, tooltip=_grade_meaning())] if fit.grade else []),
        _traces_used(fit),
        LabelledValue("Double couple", double_couple, tooltip=(share,), drop_order=1),
        *([_explained_motions(tensor, motions, drop_order=3)] if motions else []),
        _other_plane(tensor),
    ]


def _grade_meaning() -> tuple[str, ...]:
    limits = (
        f"{grade}: a variance reduction of {share:.0%} or more at {stations} or more stations, an azimuthal gap of at "
        f"most {gap_deg}°, and a mechanism within {error_deg}°."
        for grade, (share, stations, gap_deg, error_deg) in GRADES.items()
    )
    return "The quality of the fit, from A (best) to C.", *limits


def _traces_used(fit: WaveformFit) -> LabelledValue:
    stations = count_noun(len({station for station, _ in fit.used}), "station")
    waves = " and ".join(f"{sum(wave == kind for _, wave in fit.used)} {kind}" for kind in WAVES) + " waves"
    what = f"Whole seismograms in the model {fit.model}" if fit.is_regional else waves
    tooltip = sentences(
        f"{what}, at {stations}, filtered to {fit.band_hz[0]:g}–{fit.band_hz[1]:g} Hz.",
        distance_range_text(fit),
        "The Report panel says why any of their traces is left out." if fit.left_out else "",
    )
    label = "Traces used" if fit.is_regional else "P and SH used"
    return LabelledValue(label, str(len(fit.used)), f"of {len(fit.used) + len(fit.left_out)}", "", tooltip)
