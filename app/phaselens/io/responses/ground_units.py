"""Deciding what a channel's samples are: counts of which response, ground motion in which unit, or neither."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.channels import FlatBand, Response, Segment
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import error_reason
from phaselens.core.notes import Note
from phaselens.core.units import DERIVATIVE_ORDERS, SI_UNITS, parse_ground_motion_unit
from phaselens.io.responses import plausibility
from phaselens.io.responses.candidates import DeferredResponse, ResponseAssessment, ResponseCandidate
from phaselens.io.responses.flat_band import SHORT_PERIOD, flat_band
from phaselens.io.responses.plausibility import RecordStatistics
from phaselens.io.responses.poles_zeros import flat_response
from phaselens.io.responses.samples import is_smallest_count_factor

_LENGTH_UNITS = {1.0: "m", 1e2: "cm", 1e3: "mm", 1e6: "µm", 1e9: "nm"}
"""The units of length, by how many of each make a metre."""
_MIN_PEAK_NM = 0.01


@dataclass(frozen=True, slots=True)
class UnitConversion:
    """The conversion of a channel's samples to ground motion.

    The first four fields become the `gain`, `unit`, `response` and `unit_problem` of `Channel`, which has the last
    two under their own names.
    """

    gain: float | None = None
    unit: str = ""
    response: Response | None = None
    problem: str = ""
    remarks: tuple[str, ...] = ()
    is_divided: bool = False
    """Whether the samples are counts that have been divided by the listed gain."""
    flat_band: FlatBand | None = None
    flatness_problem: str = ""


def determine_unit(
    header: ChannelMetadata, epochs: Sequence[ChannelMetadata], segments: Sequence[Segment], notes: list[Note]
) -> UnitConversion:
    """Return a channel's gain, unit and response, or the reason why its samples cannot be turned into ground motion.

    `epochs` are the channel's own at the time in question, the likeliest first. Each repair and refusal is noted.
    """
    sources = [epoch for epoch in (*epochs, header) if epoch.response]
    with_gain = [epoch for epoch in (*epochs, header) if epoch.gain]
    # Of two listings, one that describes the sensor may show that it is not what its code implies.
    sources = sources or sorted(_same_epoch(with_gain), key=lambda epoch: not epoch.sensor)[:1]
    if not (sources or header.is_ground_motion):
        return UnitConversion()
    record = RecordStatistics(segments, header.id.channel)
    from_files = _from_first_usable(sources, record)
    conversion = _from_header(header, record, from_files) if header.is_ground_motion else from_files
    notes += [Note("assumed", remark, str(header.id)) for remark in conversion.remarks]
    if conversion.problem:
        notes.append(Note("suspect", f"no amplitudes are measured, because {conversion.problem}", str(header.id)))
    return conversion


def _same_epoch(listings: Sequence[ChannelMetadata]) -> list[ChannelMetadata]:
    """Return the first listing, and the others of the same epoch."""
    return [one for one in listings if one.start_ns is None or listings[0].start_ns in (None, one.start_ns)]


def _from_first_usable(sources: Sequence[ChannelMetadata], record: RecordStatistics) -> UnitConversion:
    """Try each listing of the epoch in turn, as a folder may hold the same response in two formats."""
    rejected = []
    for epoch in _same_epoch(sources):
        if not (conversion := _from_epoch(epoch, record)).problem:
            return conversion
        rejected.append(conversion)
    return rejected[0] if rejected else UnitConversion()


def _from_header(header: ChannelMetadata, record: RecordStatistics, from_files: UnitConversion) -> UnitConversion:
    """Return the unit of samples that their header calls ground motion.

    By the SAC manual they are in nm. Many scripts leave them in m, and idep is often set on counts.
    """
    if from_files.is_divided and from_files.response:
        return from_files
    if record.holds_counts and np.ptp(record.segment.samples):
        instead = "the station file's gain is used" if from_files.gain else "they are shown as counts"
        remark = f"the header says ground motion, but the samples differ by whole numbers, so {instead}"
        return replace(from_files, remarks=(remark, *from_files.remarks))

    order = DERIVATIVE_ORDERS[header.unit]
    candidates = [ResponseCandidate(flat_response(gain, order), gain, order, is_preferred=False) for gain in (1e9, 1.0)]
    if record.levels:
        possible = [c for c in candidates if not plausibility.problem_as_ground_motion(c, record)]
    else:
        possible = _possible_by_peak(candidates, float(np.abs(record.segment.samples).max()))
    chosen = plausibility.most_plausible(possible, record, are_raw=False)
    if chosen is None:
        fits = "both nm and m" if possible else "neither nm nor m"
        return UnitConversion(problem=f"the header calls the samples ground motion, but their size fits {fits}")
    unit = _unit_name(order, chosen.gain)
    remark = f"by their header, the samples are already ground motion, in {unit}; no response is removed"
    return UnitConversion(chosen.gain, header.unit, chosen.analogue, remarks=(remark,))


def _possible_by_peak(candidates: list[ResponseCandidate], peak: float) -> list[ResponseCandidate]:
    """Return those of the candidates in nm and in m that suit a record too short or too flat to have a noise level."""
    in_nanometres, in_metres = candidates
    if not peak or peak > plausibility.LARGEST_PEAKS[in_metres.order]:
        return [in_nanometres]
    return [in_metres] if peak < _MIN_PEAK_NM else candidates


def _unit_name(order: int, per_metre: float) -> str:
    return SI_UNITS[order].replace("m", _LENGTH_UNITS[per_metre])


def _from_epoch(epoch: ChannelMetadata, record: RecordStatistics) -> UnitConversion:
    """Return the unit of samples that should be counts of the response, or at least the gain, that a file lists."""
    if isinstance(epoch.response, DeferredResponse):
        try:
            assessment = epoch.response.assess()
        except (ValueError, SyntaxError, ArithmeticError) as error:
            return UnitConversion(epoch.gain, epoch.unit, problem=f"the response cannot be used: {error_reason(error)}")
        conversion = _from_assessment(assessment, record)
        is_bare_gain = assessment.has_only_gains and record.holds_counts and not conversion.problem
        if is_bare_gain and flat_band(epoch, record.segment.rate_hz)[1] == SHORT_PERIOD:
            return replace(conversion, response=None, flatness_problem=SHORT_PERIOD)
        return conversion
    motion = parse_ground_motion_unit(epoch.unit)
    if not (epoch.gain and motion):
        return UnitConversion(epoch.gain, epoch.unit, epoch.response)
    gain, order = epoch.gain * motion[1], DERIVATIVE_ORDERS[motion[0]]
    flat = ResponseCandidate(flat_response(gain, order), gain, order)
    conversion = _from_assessment(ResponseAssessment((flat,)), record)
    if conversion.problem or epoch.response:
        return replace(conversion, response=None if conversion.problem else epoch.response)
    band, problem = flat_band(epoch, record.segment.rate_hz)
    return replace(conversion, response=None, flat_band=band, flatness_problem=problem)


def _from_assessment(assessment: ResponseAssessment, record: RecordStatistics) -> UnitConversion:
    usual = next((c for c in assessment.candidates if c.is_preferred and c.has_usual_gain and not c.problem), None)
    if usual and record.holds_counts:
        return _accepted(assessment, usual)
    if usual and (per_metre := _unit_of_divided_counts(usual, record)):
        unit = _unit_name(usual.order, per_metre)
        remark = f"the samples are counts that have been divided by the sensitivity, in {unit}"
        conversion = _accepted(assessment, usual.scaled(per_metre / usual.gain))
        return replace(conversion, remarks=(remark, *conversion.remarks), is_divided=True)

    chosen = plausibility.most_plausible(assessment.candidates, record, are_raw=True)
    if chosen is None:
        chosen, problem = assessment.candidates[0], assessment.conflict
    elif not (problem := chosen.problem or plausibility.problem_as_counts(chosen, record)):
        return _accepted(assessment, chosen)
    # The sign of the gain still tells up from down, but corrected samples have had it applied.
    gain = None if problem == plausibility.NOT_COUNTS else chosen.gain
    return UnitConversion(gain, SI_UNITS[chosen.order], problem=problem)


def _unit_of_divided_counts(candidate: ResponseCandidate, record: RecordStatistics) -> float | None:
    """Return how many of the samples' unit make a metre, if they are counts that were divided by the gain."""
    counts_per_si = abs(candidate.gain)
    return next(
        (per for per in _LENGTH_UNITS if is_smallest_count_factor(record.segment.samples, counts_per_si / per)), None
    )


def _accepted(assessment: ResponseAssessment, candidate: ResponseCandidate) -> UnitConversion:
    remarks = tuple(f"response: {repair}" for repair in candidate.repairs)
    return UnitConversion(candidate.gain, SI_UNITS[candidate.order], assessment.response(candidate), remarks=remarks)
