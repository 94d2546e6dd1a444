"""The mechanism that came with an event."""

import math

from phaselens.data.findings import ObsPyEvent
from phaselens.data.quakeml.documents import preferred
from phaselens_engine import EngineError
from phaselens_engine.amplitudes import moment_tensor


def filed_mechanism(event: ObsPyEvent, wanted_id: str = "") -> tuple[float, ...] | None:
    """The preferred one that is complete: its moment tensor, or else its first nodal plane."""
    first = preferred(event.focal_mechanisms, wanted_id or event.preferred_focal_mechanism_id)
    for element in sorted(event.focal_mechanisms, key=lambda element: element is not first):
        tensor = element.moment_tensor.tensor if element.moment_tensor else None
        planes = element.nodal_planes
        for source, names in (
            (tensor, ("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp")),
            (planes.nodal_plane_1 or planes.nodal_plane_2 if planes else None, ("strike", "dip", "rake")),
        ):
            values = tuple(math.nan if (v := getattr(source, name, None)) is None else float(v) for name in names)
            try:
                moment_tensor(values)
            except EngineError:
                continue
            return values
    return None
