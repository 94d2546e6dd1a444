"""Zooming and panning the time window, and keeping the cursor within it."""

from phaselens.core.times import NS_PER_S, round_to_microsecond
from phaselens.session.displayed_event import DisplayedEvent

_MIN_SAMPLES_IN_VIEW = 12


def place_cursor(review: DisplayedEvent, time_ns: int) -> None:
    """Put the cursor at a time within the record, and pan the view if it is out of sight."""
    first_ns, last_ns = review.sensor(review.view.station).span_ns
    time_ns = round_to_microsecond(min(max(time_ns, first_ns), last_ns))
    review.update_view(cursor_ns=time_ns)
    start_ns, end_ns = review.window_ns
    if not start_ns <= time_ns <= end_ns:
        width_ns = end_ns - start_ns
        set_window(review, time_ns - width_ns * 2 // 5, width_ns)


def set_window(review: DisplayedEvent, start_ns: int, width_ns: int) -> None:
    """Set the time window, so that at least half of it shows the record."""
    first_ns, last_ns = review.sensor(review.view.station).span_ns
    start_ns = min(max(start_ns, first_ns - width_ns // 2), last_ns - width_ns // 2)
    review.update_view(window_ns=(start_ns, start_ns + width_ns))


def zoom(review: DisplayedEvent, factor: float, about_ns: int | None = None) -> None:
    """Scale the window's width, about a time that stays in place or else about the cursor, which drifts inwards."""
    (start_ns, end_ns), sensor = review.window_ns, review.sensor(review.view.station)
    min_ns = _MIN_SAMPLES_IN_VIEW * NS_PER_S / sensor.rate_hz
    width_ns = round(max(min((end_ns - start_ns) * factor, 1.2 * (sensor.span_ns[1] - sensor.span_ns[0])), min_ns))
    pivot_ns = review.view.cursor_ns if about_ns is None else about_ns
    fraction = min(max((pivot_ns - start_ns) / (end_ns - start_ns), 0), 1)
    if about_ns is None and factor < 1:
        fraction = (fraction + 0.4) / 2
    set_window(review, pivot_ns - round(fraction * width_ns), width_ns)


def pan(review: DisplayedEvent, fraction: float) -> None:
    """Move the window by a fraction of its width."""
    start_ns, end_ns = review.window_ns
    set_window(review, start_ns + round(fraction * (end_ns - start_ns)), end_ns - start_ns)


def pan_with_cursor(review: DisplayedEvent, fraction: float) -> None:
    """Move the window and the cursor by a fraction of the window's width."""
    start_ns = review.window_ns[0]
    pan(review, fraction)
    place_cursor(review, review.view.cursor_ns + review.window_ns[0] - start_ns)


def reset_view(review: DisplayedEvent) -> None:
    """Return to the station's default window and gain."""
    review.update_view(window_ns=None, gain=1.0)
    start_ns, end_ns = review.window_ns
    if not start_ns <= review.view.cursor_ns <= end_ns:
        predicted_ns = review.first_arrival_ns(review.view.station) or start_ns
        place_cursor(review, min(max(predicted_ns, start_ns + 1000), end_ns - 1000))


def show_picks(review: DisplayedEvent) -> None:
    """Keep the cursor in view after the default window has changed, but not at the cost of the station's picks."""
    times_ns = [pick.time_ns for pick in review.picks if not pick.is_amplitude]

    def is_in_view(*candidates_ns: int) -> bool:
        start_ns, end_ns = review.window_ns
        return any(start_ns <= time_ns <= end_ns for time_ns in candidates_ns)

    before = review.view.window_ns
    place_cursor(review, review.view.cursor_ns)
    if times_ns and not is_in_view(*times_ns):
        review.update_view(window_ns=before)
        if not is_in_view(*times_ns):
            review.update_view(window_ns=None)
        place_cursor(review, min(times_ns, key=lambda time_ns: (not is_in_view(time_ns), time_ns)))


def zoom_to_cursor(review: DisplayedEvent) -> None:
    """Centre the view on the cursor, at the analyst's own zoom or else close enough to judge an onset."""
    start_ns, end_ns = review.window_ns
    width_ns = end_ns - start_ns
    if review.view.window_ns is None:
        width_ns = min(width_ns, round(24 * NS_PER_S / review.band.frequency_hz))
    set_window(review, review.view.cursor_ns - width_ns * 2 // 5, width_ns)


def toggle_picking_scale(review: DisplayedEvent) -> None:
    """Zoom in on the cursor for picking, or go back to the view before."""
    view, (start_ns, end_ns), picking_ns = review.view, review.window_ns, _picking_width_ns(review)
    if end_ns - start_ns > 1.5 * picking_ns:
        review.update_view(before_zoom=(view.window_ns,))
        set_window(review, view.cursor_ns - picking_ns * 2 // 5, picking_ns)
    elif view.window_ns is None:  # the station's usual view is that close already
        review.update_view(before_zoom=(None,))
        set_window(review, view.cursor_ns - (end_ns - start_ns) // 10, (end_ns - start_ns) // 4)
    else:
        review.update_view(window_ns=view.before_zoom[0] if view.before_zoom else None, before_zoom=None)
        place_cursor(review, view.cursor_ns)


def _picking_width_ns(review: DisplayedEvent) -> int:
    """Return the width for picking: twenty periods of the band on screen, and at least 100 samples."""
    return round(NS_PER_S * max(20 / review.band.frequency_hz, 100 / review.sensor(review.view.station).rate_hz))
