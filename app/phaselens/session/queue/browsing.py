"""Moving through continuous records: page by page, or straight to a time."""

from dataclasses import dataclass, replace

from phaselens.core.errors import PreconditionError
from phaselens.core.times import NS_PER_S, format_date_time
from phaselens.core.waveforms import TimeSpan
from phaselens.io.events.entry import EventEntry
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.session.tools import time_window
from phaselens.session.view import View

_SAMPLES_PER_PAGE = 12_000
_MAX_PAGE_NS = 3600 * NS_PER_S
_PAGE_STEP = 0.9
"""The fraction of a page by which it advances, so that a wave at its edge is seen whole on the next."""


@dataclass(frozen=True, slots=True)
class BrowsePosition:
    """A position in the records to go to: a stretch or an event, the view of it, and a message to show."""

    entry: EventEntry
    view: View
    message: str = ""

    def is_loaded_in(self, review: Review) -> bool:
        """Tell whether the review has the samples for this position in memory."""
        page, span, window = review.page, self.entry.span_ns, self.view.window_ns
        if self.entry is not review.entry or not (page and span and window):
            return self.entry is review.entry
        return page[0] <= max(window[0], span[0]) and min(window[1], span[1]) <= page[1]

    def apply_to(self, review: Review) -> str:
        """Move the review's view to this position, and return the message."""
        if review.stations:
            station = self.view.station if self.view.station in review.stations else review.view.station
            review.view = replace(self.view, station=station)
            time_window.place_cursor(review, self.view.cursor_ns)
            review.update_view(window_ns=self.view.window_ns)
        return self.message


def at_time(session: Session, review: Review, time_ns: int, station_id: str = "") -> BrowsePosition:
    """Return the position at a time. In a gap of the whole network, it is the nearest time that has records."""
    entry, (start_ns, end_ns) = min(
        _stretches(session), key=lambda pair: max(pair[1][0] - time_ns, time_ns - pair[1][1])
    )
    width_ns, time_ns = _page_ns(review), min(max(time_ns, start_ns), end_ns)
    window_ns = time_ns - width_ns // 2, time_ns + width_ns // 2
    view = replace(_view_for(review, entry), cursor_ns=time_ns, window_ns=window_ns)
    message = "PgDown and PgUp move through the records, and Ins starts an event at the cursor."
    return BrowsePosition(entry, replace(view, station=station_id or view.station), message)


def turn_page(session: Session, review: Review, direction: int) -> BrowsePosition:
    """Return the position a page later or earlier. From an event, the pages lead on into the records around it."""
    (start_ns, end_ns), width_ns, entry = review.window_ns, _page_ns(review), review.entry
    is_overview = review.view.window_ns is None and end_ns - start_ns > width_ns
    if is_overview:
        start_ns = start_ns if direction > 0 else end_ns - width_ns
    elif direction > 0:
        start_ns = end_ns - round((1 - _PAGE_STEP) * width_ns)
    else:
        start_ns -= round(_PAGE_STEP * width_ns)
    message = ""
    # What is new on the page must have records.
    edge_ns = start_ns + round(width_ns * (1 - _PAGE_STEP if direction > 0 else _PAGE_STEP))
    in_order = _stretches(session)[::direction]
    ahead = ((other, span) for other, span in in_order if (span[1] > edge_ns if direction > 0 else span[0] < edge_ns))
    stretch, span = next(ahead, (None, (0, 0)))
    event_span, needed_ns = entry.span_ns, edge_ns
    if stretch and stretch.is_continuous and not entry.is_continuous and span[0] <= edge_ns <= span[1]:
        # The event must fill the page at this station, or else what lies beyond its cut would be passed over.
        event_span, needed_ns = review.sensor(review.view.station).span_ns, start_ns + width_ns * (direction > 0)
    if not (event_span and event_span[0] <= needed_ns <= event_span[1]) or entry.is_continuous:
        if stretch is None or not (entry.is_continuous or stretch.is_continuous):
            raise PreconditionError(f"This is the {'end' if direction > 0 else 'start'} of the records.")
        entry = stretch
        if not span[0] <= edge_ns <= span[1]:
            start_ns = span[0] if direction > 0 else span[1] - width_ns
            message = f"After a gap, the records continue at {format_date_time(span[0] if direction > 0 else span[1])}."
    middle_ns, window_ns = start_ns + width_ns // 2, (start_ns, start_ns + width_ns)
    return BrowsePosition(entry, replace(_view_for(review, entry), cursor_ns=middle_ns, window_ns=window_ns), message)


def _stretches(session: Session) -> list[tuple[EventEntry, TimeSpan]]:
    if not session.stretches:
        raise PreconditionError("There are no records to browse.")
    return session.stretches


def _view_for(review: Review, entry: EventEntry) -> View:
    """Return the view with the same station, component and filter, without what belongs to one event."""
    if entry is review.entry:
        return review.view
    view = replace(review.view, depth_km=None, trial=None, anchors=(), synthetic_lags=())
    return replace(view, waveforms=False, align=None, armed="P")


def _page_ns(review: Review) -> int:
    """Return the width of a page: the analyst's own zoom, or else what suits the sampling rate."""
    if review.view.window_ns:
        return min(review.view.window_ns[1] - review.view.window_ns[0], _MAX_PAGE_NS)
    rate_hz = review.sensor(review.view.station).rate_hz if review.stations else 100
    return min(round(_SAMPLES_PER_PAGE / min(rate_hz, 100) * NS_PER_S), _MAX_PAGE_NS)
