"""The magnitudes, mechanisms, comments and flags that go into a phase file.

A flag is a comment on the preferred origin or mechanism, such as a warning of the locator's.
The events here have only imported results, as `ExportEvent.as_quakeml` and a file that is read back have.
"""

import re
from dataclasses import replace

from phaselens.core.events import (
    Amplitude,
    Event,
    ImportedMetadata,
    Magnitude,
    Mechanism,
    Origin,
    OriginQuality,
    StationMagnitude,
)
from phaselens.core.events.origins import FORMAL_ERRORS_REMARK
from phaselens.core.events.picks import ID_PREFIX
from phaselens.io.events.detections import DETECTION_ID_PREFIX
from phaselens.io.exports.export_event import ExportEvent

ORIGIN_FLAG_PREFIX, MECHANISM_FLAG_PREFIX = "Origin note: ", "Mechanism note: "
"""The prefixes of a comment line about one result, so that it can be dropped when that result is replaced."""
_CALIBRATION_METHOD = "phaselens/calibration"
_REVIEW_COMMENT = re.compile(r"Review: [a-z ]+\.\s*(.*)", re.DOTALL)
_SILENT_COMMENTS = ("", "Review: in progress.", "Review: new.")


def metadata_of(result: Origin | Magnitude | Mechanism) -> ImportedMetadata:
    """Return the agency, method, status and comments of a result, each empty if it states none."""
    return result.imported or ImportedMetadata()


def quality_of(origin: Origin) -> OriginQuality:
    """Return the quality of an origin, with every value unknown if it states none."""
    return origin.quality or OriginQuality()


def has_fixed_depth(origin: Origin) -> bool:
    """Tell whether an origin's depth was held, by an analyst or a locator, and not solved for."""
    return origin.depth_type == "operator assigned"


def stated_value_of(amplitude: Amplitude) -> float:
    """Return an amplitude's value as its file states it, which need not be the ground's motion."""
    return amplitude.value if amplitude.stated_value is None else amplitude.stated_value


def is_our_method(method_id: str) -> bool:
    """Tell whether a QuakeML method id is that of a magnitude or a mechanism that was computed in Phaselens."""
    return _CALIBRATION_METHOD in method_id or method_id.startswith(ID_PREFIX)


def _superseded_mechanisms(event: Event) -> list[Mechanism]:
    """Return the mechanisms computed in Phaselens, but for each method's current one: the preferred or the last."""
    ours = [mechanism for mechanism in event.mechanisms if is_our_method(metadata_of(mechanism).method_id)]
    preferred_last = sorted(ours, key=lambda mechanism: mechanism is event.mechanism)
    current_ids = {metadata_of(mechanism).method_id: mechanism.id for mechanism in preferred_last}.values()
    return [mechanism for mechanism in ours if mechanism.id not in current_ids]


def _superseded_magnitudes(event: Event) -> list[Magnitude]:
    """Return our magnitudes of earlier origins or tensors, and the detector's once that has been measured again."""
    measured = [m for m in event.magnitudes if _CALIBRATION_METHOD in metadata_of(m).method_id]
    current = {m.type: m for m in measured if m.origin_id == event.provenance.origin_id}
    current |= {m.type: m for m in measured if m is event.magnitude}
    refitted_ids = {mechanism.magnitude_id for mechanism in _superseded_mechanisms(event)}
    return [
        *(m for m in measured if current.get(m.type) is not m),
        *(m for m in event.magnitudes if m.id in refitted_ids),
        *(m for m in event.magnitudes if m.id.startswith(DETECTION_ID_PREFIX) and m.type in current),
    ]


def magnitudes_of(event: Event, *, superseded: bool = True, ours_by: str = "", others_by: str = "") -> list[Magnitude]:
    """Return an event's magnitudes: the preferred one, then those computed in Phaselens, then the rest.

    One with no agency gets `ours_by` if it was computed in Phaselens, and otherwise `others_by`.
    """
    left_out = set() if superseded else {magnitude.id for magnitude in _superseded_magnitudes(event)}
    ranked = []
    for magnitude in (m for m in event.magnitudes if m is event.magnitude or m.id not in left_out):
        metadata = metadata_of(magnitude)
        is_ours = is_our_method(metadata.method_id)
        with_agency = replace(metadata, agency=metadata.agency or (ours_by if is_ours else others_by))
        ranked.append(((magnitude is not event.magnitude, not is_ours), replace(magnitude, imported=with_agency)))
    return [magnitude for _, magnitude in sorted(ranked, key=lambda pair: pair[0])]


def station_magnitudes_of(event: Event) -> list[StationMagnitude]:
    """Return the station magnitudes that have not been superseded, those computed in Phaselens first."""
    superseded = {station.id for old in _superseded_magnitudes(event) for station in old.station_magnitudes}
    current = [station for station in event.station_magnitudes if station.id not in superseded]
    return sorted(current, key=lambda station: not is_our_method(station.method_id))


def mechanisms_of(event: Event, *, superseded: bool = True) -> list[tuple[float, ...]]:
    """Return the angles or the tensor of each distinct mechanism, the preferred one first."""
    left_out = set() if superseded else {mechanism.id for mechanism in _superseded_mechanisms(event)}
    mechanisms = [event.mechanism, *(mechanism for mechanism in event.mechanisms if mechanism.id not in left_out)]
    return list(dict.fromkeys(mechanism.values for mechanism in mechanisms if mechanism))


def centroid_with(event: Event, values: tuple[float, ...]) -> Origin | None:
    """Return the centroid of the mechanism that has these values, if it has one."""
    return next((mechanism.centroid for mechanism in event.mechanisms if mechanism.values == values), None)


def comments_of(event: Event) -> list[str]:
    """Return the event's comments, without the flags of its results or the status of an unfinished review."""
    texts = (
        text
        for text in map(_on_one_line, event.comments)
        if not text.startswith((ORIGIN_FLAG_PREFIX, MECHANISM_FLAG_PREFIX))
    )
    return [text for text in texts if text not in _SILENT_COMMENTS]


def review_notes_of(event: Event) -> str:
    """Return the analyst's notes on an event: those of its review, or else those that an export has kept."""
    kept = [parts[1] for text in event.comments if (parts := _REVIEW_COMMENT.fullmatch(text.strip()))]
    return (event.review.notes if event.review else "") or (kept[-1] if kept else "")


def flags_of(exported: ExportEvent) -> list[tuple[str, str]]:
    """Return the flags on the preferred origin and mechanism, each as its prefix and its text."""
    event, origin, flags = exported.as_quakeml, exported.origin, []
    if origin:
        texts = ["This origin is marked rejected."] if metadata_of(origin).is_rejected else []
        texts += _comments_on(origin)
        if origin.id == event.origins[0].id and not exported.has_own_origin:
            texts += _flags_in_comments(event, ORIGIN_FLAG_PREFIX)
        flags += [(ORIGIN_FLAG_PREFIX, text) for text in texts]
    if mechanism := event.mechanism:
        if is_our_method(metadata_of(mechanism).method_id):
            texts = [text for text in _comments_on(mechanism) if not text.startswith("Left out:")]
        else:
            texts = _flags_in_comments(event, MECHANISM_FLAG_PREFIX)
        flags += [(MECHANISM_FLAG_PREFIX, text) for text in texts]
    return list(dict.fromkeys(flags))


def _comments_on(result: Origin | Mechanism) -> list[str]:
    return [text for text in map(_on_one_line, metadata_of(result).comments) if text not in ("", FORMAL_ERRORS_REMARK)]


def _flags_in_comments(event: Event, prefix: str) -> list[str]:
    """Return, as one text, the flags that an earlier export wrote as comment lines."""
    lines = [text.removeprefix(prefix) for text in map(_on_one_line, event.comments) if text.startswith(prefix)]
    return [" ".join(lines)] if lines else []


def _on_one_line(text: str) -> str:
    return " ".join(text.split())
