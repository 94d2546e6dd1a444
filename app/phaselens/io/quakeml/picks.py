"""Picks to and from QuakeML's elements."""

import math
from typing import Any
from urllib.parse import quote, unquote

from obspy import UTCDateTime
from obspy.core import event as quakeml

from phaselens.core.channels import ChannelId
from phaselens.core.events.picks import ID_PREFIX, Pick
from phaselens.io.quakeml.documents import preferred, shallow_copy
from phaselens.io.read_result import ObsPyEvent
from phaselens.io.xml import xml_safe

_FILTER_PREFIX = f"{ID_PREFIX}/filter/"


def stream_id(channel: ChannelId) -> Any:
    codes = (channel.network, channel.station, channel.location, channel.channel)
    return quakeml.WaveformStreamID(*(xml_safe(code)[:8] for code in codes))


def channel_of(stream: Any) -> ChannelId:
    return ChannelId.of(
        *(getattr(stream, f"{code}_code", None) for code in ("network", "station", "location", "channel"))
    )


def picks_in(event: ObsPyEvent) -> dict[str, Pick]:
    """The arrival's phase counts before the pick's hint, and its weight if the pick has none of its own."""
    main = preferred(event.origins, event.preferred_origin_id)
    # Weights in our own origins are the locator's, not the analyst's.
    origins = [
        o for o in sorted(event.origins, key=lambda o: o is main) if "/phaselens/solution/" not in str(o.resource_id)
    ]
    arrivals = {str(arrival.pick_id): arrival for origin in origins for arrival in origin.arrivals}
    elements = (element for element in event.picks if element.time is not None)
    return {str(e.resource_id): _pick(e, arrivals.get(str(e.resource_id))) for e in elements}


def _pick(element: Any, arrival: Any) -> Pick:
    pick_id, stream, errors = str(element.resource_id), element.waveform_id, element.time_errors
    ours = {str(comment.resource_id).removeprefix(pick_id): comment.text or "" for comment in element.comments}
    weight = _number(ours.get("/weight"))
    code = _number(getattr(element, "extra", {}).get("nordic_pick_weight", {}).get("value"))
    if weight is None and code is not None:  # ObsPy keeps a Nordic analyst's code in a field of its own
        weight = min(max(1 - code / 4, 0.0), 1.0)
    # Some programs write -1 for a weight that they do not know.
    if weight is None and arrival is not None and arrival.time_weight is not None and arrival.time_weight >= 0:
        weight = min(float(arrival.time_weight), 1.0)
    created, filter_id = element.creation_info, str(element.filter_id)
    return Pick(
        pick_id,
        channel_of(stream),
        ((arrival.phase if arrival is not None else "") or element.phase_hint or "").strip(),
        element.time.ns,
        automatic=element.evaluation_mode == "automatic",
        status=element.evaluation_status,
        polarity=element.polarity,
        onset=element.onset,
        earlier_s=_number(errors.lower_uncertainty if errors.lower_uncertainty is not None else errors.uncertainty),
        later_s=_number(errors.upper_uncertainty if errors.upper_uncertainty is not None else errors.uncertainty),
        weight=1.0 if weight is None else weight,
        comment=ours.get("/comment", ""),
        filter=_decoded(filter_id.removeprefix(_FILTER_PREFIX)) if filter_id.startswith(_FILTER_PREFIX) else "",
        snr=_number(ours.get("/snr")),
        author=(created.author or "") if created else "",
        created_ns=created.creation_time.ns if created and created.creation_time else None,
        relative="/relative" in ours or code == 9,
        relative_weight=_number(ours.get("/relative-weight")) or 1.0,
    )


def with_picks(event: ObsPyEvent, picks: dict[str, Pick]) -> None:
    """Make these the picks of an editable event. An unchanged pick keeps every detail that it came with."""
    before = picks_in(event)
    elements = {str(element.resource_id): element for element in event.picks}
    event.picks = [
        element if before.get(key) == picks.get(key) else _element(picks[key], element, before.get(key))
        for key, element in elements.items()
        if key in picks or key not in before
    ] + [_element(pick, None, None) for key, pick in picks.items() if key not in elements]

    changed = {key for key, pick in before.items() if pick != picks.get(key)}
    for index, origin in enumerate(event.origins):
        if any(str(arrival.pick_id) in changed for arrival in origin.arrivals):
            event.origins[index] = shallow_copy(origin)
            event.origins[index].arrivals = [
                _following(arrival, before[key], picks[key]) if key in changed else arrival
                for arrival in origin.arrivals
                if (key := str(arrival.pick_id)) in picks or key not in changed
            ]


def _following(arrival: Any, before: Pick, after: Pick) -> Any:
    """The arrival of a pick that has been moved or renamed."""
    arrival = shallow_copy(arrival)
    if after.phase != before.phase:
        arrival.phase, arrival.time_residual = after.phase, None
    elif arrival.time_residual is not None:
        arrival.time_residual += (after.time_ns - before.time_ns) / 1e9
    return arrival


def pick_element(pick: Pick, *, with_weight: bool = False) -> Any:
    """`with_weight` states even a full weight."""
    return _element(pick, None, None, with_weight=with_weight)


def _element(pick: Pick, original: Any, before: Pick | None, *, with_weight: bool = False) -> Any:
    element = quakeml.Pick(resource_id=pick.id) if original is None else shallow_copy(original)
    element.time = UTCDateTime(ns=pick.time_ns)
    if before is None or pick.channel != before.channel:
        element.waveform_id = stream_id(pick.channel)
    element.phase_hint = xml_safe(pick.phase) or None
    element.evaluation_mode = "automatic" if pick.automatic else "manual"
    element.evaluation_status, element.polarity, element.onset = pick.status, pick.polarity, pick.onset
    sides = [side for side in (pick.earlier_s, pick.later_s) if side is not None]
    if before is None or (pick.earlier_s, pick.later_s) != (before.earlier_s, before.later_s):
        element.time_errors = quakeml.QuantityError(
            uncertainty=sum(sides) / 2 if len(sides) == 2 else None,
            lower_uncertainty=pick.earlier_s,
            upper_uncertainty=pick.later_s,
        )
    if pick.filter or (before and before.filter):
        element.filter_id = _FILTER_PREFIX + _encoded(pick.filter) if pick.filter else None
    if before is None or (pick.author, pick.created_ns) != (before.author, before.created_ns):
        created = None if pick.created_ns is None else UTCDateTime(ns=pick.created_ns)
        element.creation_info = quakeml.CreationInfo(author=xml_safe(pick.author)[:128] or None, creation_time=created)
    overrules_weight = (before and before.weight != 1) or any(
        str(c.resource_id) == f"{pick.id}/weight" for c in element.comments
    )
    # QuakeML's pick has no field for these.
    extra = {
        f"{pick.id}/comment": xml_safe(pick.comment),
        f"{pick.id}/weight": repr(pick.weight) if pick.weight != 1 or overrules_weight or with_weight else "",
        f"{pick.id}/relative": "The station's clock is wrong." * pick.relative,
        f"{pick.id}/relative-weight": repr(pick.relative_weight) if pick.relative_weight != 1 else "",
        f"{pick.id}/snr": "" if pick.snr is None else repr(pick.snr),
    }
    element.comments = [comment for comment in element.comments if str(comment.resource_id) not in extra]
    element.comments += [quakeml.Comment(text=text, resource_id=key) for key, text in extra.items() if text]
    return element


def _number(value: str | float | None) -> float | None:
    try:
        number = math.nan if value is None else float(value)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _encoded(text: str) -> str:
    """Text in the few characters that a resource id may hold."""
    return quote(text, safe=" ").replace("_", "%5F").replace("~", "%7E").replace("%", "~").replace(" ", "_")


def _decoded(text: str) -> str:
    return unquote(text.replace("_", " ").replace("~", "%"))
