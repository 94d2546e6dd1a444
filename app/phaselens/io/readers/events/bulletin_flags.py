"""The flags and confidence levels that ObsPy's readers of GSE2 and MCHEDR bulletins leave out."""

import re
from typing import Any

from phaselens.io.readers.events import ims
from phaselens.io.readers.events.results import ONE_SIGMA_PERCENT

ObsPyEvent = Any
"""An event of ObsPy, which has no type annotations."""

_HYPOCENTRE = re.compile(rb"(?m)^HY([0-9]{8}) (.{9}).{23}(.)")
_DEPTH_TYPES = {b"N": "operator assigned", b"G": "operator assigned", b"D": "constrained by depth phases"}
"""QuakeML's depth type by the NEIC's flag: held at its normal value, held by a geophysicist, or from depth phases."""


def with_flags(format_name: str, catalogue: list[ObsPyEvent], data: bytes) -> list[ObsPyEvent]:
    """Complete the events that ObsPy has read from `data`, in the format of that name, and return them."""
    if format_name == "GSE2":
        for event in catalogue:
            _complete_gse2(event)
    elif format_name == "MCHEDR":
        flags = {(date + time).decode("latin-1"): flag for date, time, flag in _HYPOCENTRE.findall(data)}
        for event in catalogue:
            _complete_mchedr(event, flags.get(str(event.resource_id).rpartition("/")[2], b""))
    return catalogue


def _set_confidence(origin: Any, level: float) -> None:
    for errors in (origin.time_errors, origin.latitude_errors, origin.longitude_errors, origin.depth_errors):
        if errors is not None and errors.uncertainty is not None:
            errors.confidence_level = level


def _complete_gse2(event: ObsPyEvent) -> None:
    for origin in event.origins:
        _set_confidence(origin, ims.CONFIDENCE)
        if origin.origin_uncertainty:
            origin.origin_uncertainty.confidence_level = ims.CONFIDENCE
        # As in IMS1.0, a reading that did not define the origin's time has no weight.
        if any(arrival.time_weight for arrival in origin.arrivals):
            for arrival in origin.arrivals:
                arrival.time_weight = arrival.time_weight or 0.0


def _complete_mchedr(event: ObsPyEvent, depth_flag: bytes) -> None:
    for origin in event.origins[:1]:
        _set_confidence(origin, ONE_SIGMA_PERCENT)
        origin.depth_type = _DEPTH_TYPES.get(depth_flag, origin.depth_type)
