"""Moving through continuous records: page by page, or straight to a time."""

from dataclasses import dataclass, replace

from phaselens.core.errors import PreconditionError
from phaselens.core.times import NS, date_and_time
from phaselens.io.events.entry import EventEntry
from phaselens.io.read_result import Span
from phaselens.session import navigation
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.session.view import View

_SAMPLES_ON_A_PAGE = 12_000
_WIDEST_NS = 3600 * NS
_TURN = 0.9
"""Of a page, so that a wave at its edge is seen whole on the next."""


@dataclass(frozen=True, slots=True)
class Visit:
    entry: EventEntry
    view: View
    said: str = ""

    def is_within(self, review: Review) -> bool:
        """Whether its samples are in memory already."""
        page, whole, window = review.page, self.entry.span_ns, self.view.window_ns
        if self.entry is not review.entry or not (page and whole and window):
            return self.entry is review.entry
        return page[0] <= max(window[0], whole[0]) and min(window[1], whole[1]) <= page[1]

    def arrive(self, review: Review) -> str:
        if review.stations:
            station = self.view.station if self.view.station in review.stations else review.view.station
            review.view = replace(self.view, station=station)
            navigation.place_cursor(review, self.view.cursor_ns)
            review.update_view(window_ns=self.view.window_ns)
        return self.said


def at_time(session: Session, review: Review, time_ns: int, station_id: str = "") -> Visit:
    """In a gap of the whole network, the nearest time that has records."""
    entry, (start_ns, end_ns) = min(
        _stretches(session), key=lambda pair: max(pair[1][0] - time_ns, time_ns - pair[1][1])
    )
    width_ns, time_ns = _page_ns(review), min(max(time_ns, start_ns), end_ns)
    window_ns = time_ns - width_ns // 2, time_ns + width_ns // 2
    view = replace(_view_for(review, entry), cursor_ns=time_ns, window_ns=window_ns)
    return Visit(
        entry,
        replace(view, station=station_id or view.station),
        "PgDown and PgUp turn the page, and Ins starts an event at the cursor.",
    )


def turn_page(session: Session, review: Review, direction: int) -> Visit:
    """From an event, the pages lead on into the records around it."""
    (start_ns, end_ns), width_ns, entry = review.window_ns, _page_ns(review), review.entry
    is_overview = review.view.window_ns is None and end_ns - start_ns > width_ns
    if is_overview:
        start_ns = start_ns if direction > 0 else end_ns - width_ns
    else:
        start_ns = end_ns - round((1 - _TURN) * width_ns) if direction > 0 else start_ns - round(_TURN * width_ns)
    middle_ns, said = start_ns + width_ns // 2, ""
    # What is new on the page must have records.
    edge_ns = start_ns + round(width_ns * (1 - _TURN if direction > 0 else _TURN))
    ahead = [
        (e, span)
        for e, span in _stretches(session)[::direction]
        if (span[1] > edge_ns if direction > 0 else span[0] < edge_ns)
    ]
    own, needed_ns = entry.span_ns, edge_ns
    if ahead and ahead[0][0].is_continuous and not entry.is_continuous and ahead[0][1][0] <= edge_ns <= ahead[0][1][1]:
        # The event must fill the page at this station, or else what lies beyond its cut would be passed over.
        own, needed_ns = review.sensor(review.view.station).span_ns, start_ns + width_ns * (direction > 0)
    if not (own and own[0] <= needed_ns <= own[1]) or entry.is_continuous:
        if not ahead or not (entry.is_continuous or ahead[0][0].is_continuous):
            raise PreconditionError(f"This is the {'end' if direction > 0 else 'start'} of the records.")
        entry, span = ahead[0]
        if not span[0] <= edge_ns <= span[1]:
            start_ns = span[0] if direction > 0 else span[1] - width_ns
            middle_ns, said = (
                start_ns + width_ns // 2,
                f"After a gap, the records go on at {date_and_time(span[direction < 0])}.",
            )
    return Visit(
        entry, replace(_view_for(review, entry), cursor_ns=middle_ns, window_ns=(start_ns, start_ns + width_ns)), said
    )


def _stretches(session: Session) -> list[tuple[EventEntry, Span]]:
    if not session.stretches:
        raise PreconditionError("There are no records to browse.")
    return session.stretches


def _view_for(review: Review, entry: EventEntry) -> View:
    """The same station, component and filter, without what belongs to one event."""
    if entry is review.entry:
        return review.view
    return replace(review.view, depth_km=None, anchors=(), slides=(), waveforms=False, align=None, armed="P")


def _page_ns(review: Review) -> int:
    """The analyst's own zoom, or else what suits the sampling."""
    if review.view.window_ns:
        return min(review.view.window_ns[1] - review.view.window_ns[0], _WIDEST_NS)
    rate_hz = review.sensor(review.view.station).rate_hz if review.stations else 100
    return min(round(_SAMPLES_ON_A_PAGE / min(rate_hz, 100) * NS), _WIDEST_NS)
