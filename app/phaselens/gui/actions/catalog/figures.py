"""Actions on the figures of the catalogue view: the map's area, the section's line, the colours and the b-value."""

import math
from dataclasses import replace

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.notes import count_noun, format_lengths
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.control.event_reader import read_all
from phaselens.gui.dialogs.prompt import Question
from phaselens.plots.catalog.cross_section import SectionLine, parse_section
from phaselens.plots.catalog.seismicity import COLOUR_COLUMNS, RELOCATION_VIEWS, position_of
from phaselens.plots.maps.projection import Viewport
from phaselens_engine.arrays import FloatArray

_PAN_SHARE = 0.25


def _change(context: ActionContext, message: str = "", **options: object) -> None:
    context.catalog.state.update_options(**options)
    context.controller.message.emit(message)
    context.catalog.refresh()


def _viewport(context: ActionContext) -> Viewport:
    if (viewport := context.catalog.map.map.viewport) is None:
        raise PreconditionError("No event has an origin.")
    return viewport


def zoom(context: ActionContext, factor: float) -> None:
    """Widen the map by a factor. Zooming in moves towards the event under the cursor, if that is in view.

    The section goes with it, unless its line was drawn.
    """
    state = context.catalog.state
    viewport, vector, depth_km = _viewport(context), state.cursor_vector, math.nan
    zoomed = viewport.zoomed(factor, complex(viewport.width, viewport.height) / 2)
    if factor < 1 and vector is not None and viewport.contains(viewport.vectors_to_pixels(vector), 0):
        point = complex(viewport.projection.project(vector))
        zoomed = replace(zoomed, middle=point + (viewport.middle - point) * factor / 2)
        depth_km = float(state.plotted.seismicity.depths_km[state.plotted.index_of(state.cursor)])
    old_line, depths_km = state.section, context.catalog.section.depth_range_km
    state.update_options(viewport=zoomed.reprojected(viewport.projection.centre))
    line, span_km = state.section, state.options.depth_span_km
    if line is state.plotted.default_section:
        span_km = None
    elif line and old_line and line != old_line and depths_km:
        span_km = _zoomed_span(depths_km, line.length_km / old_line.length_km, depth_km)
    _change(context, depth_span_km=span_km)


def _zoomed_span(span_km: tuple[float, float], factor: float, depth_km: float) -> tuple[float, float]:
    """Return a span of depths that is wider by a factor, and nearer to being centred on a depth unless that is NaN."""
    middle_km, half_km = sum(span_km) / 2, abs(span_km[1] - span_km[0]) / 2
    if math.isfinite(depth_km):
        middle_km = depth_km + min(max(middle_km - depth_km, -half_km), half_km) * factor / 2
    return middle_km - factor * half_km, middle_km + factor * half_km


def pan(context: ActionContext, direction: complex) -> None:
    """Move the map's area east (1), north (1j), west or south."""
    viewport = _viewport(context)
    moved = viewport.dragged(-direction.conjugate() * _PAN_SHARE * min(viewport.width, viewport.height))
    _change(context, viewport=moved.reprojected(viewport.projection.centre))


def fit(context: ActionContext) -> None:
    """Forget any pan and zoom; or, with none, go between the core of the events and all events and stations.

    With a selection, zoom to that first.
    """
    options = context.catalog.state.options
    if (fitted := _fitted_to_selection(context)) and fitted[0] != options.viewport:
        _change(context, "The map and the section show the selection.", viewport=fitted[0], depth_span_km=fitted[1])
        return
    shows_all = options.shows_all if options.viewport or options.time_span_s else not options.shows_all
    message = "The map shows " + ("every event and station." if shows_all else "all but any far events.")
    _change(context, message, viewport=None, time_span_s=None, depth_span_km=None, shows_all=shows_all)


def _fitted_to_selection(context: ActionContext) -> tuple[Viewport, tuple[float, float] | None] | None:
    """Return the viewport and the span of depths that hold the selected events, unless those are none or all."""
    state, box = context.catalog.state, context.catalog.map.scene.plot_box
    events, selected = state.plotted.seismicity, state.queue.selection_mask()[state.plotted.rows]
    vectors, depths_km = events.vectors[selected], events.depths_km[selected]
    if events.relocation_view == "both":
        vectors = np.concatenate([vectors, events.previous_vectors[selected]])
        depths_km = np.concatenate([depths_km, events.previous_depths_km[selected]])
    vectors, depths_km = vectors[np.isfinite(vectors[:, 0])], depths_km[np.isfinite(depths_km)]
    if selected.all() or not len(vectors) or not np.ptp(vectors, axis=0).any():
        return None
    # The section's line is as long as the map's shorter side, and must hold them all whichever way it runs.
    viewport = Viewport.around(position_of(vectors.mean(axis=0)), vectors, box.width(), box.height())
    radius_km = float(np.abs(viewport.projection.project(vectors) - viewport.middle).max())
    viewport = replace(viewport, km_per_pixel=2.4 * radius_km / min(box.width(), box.height())).clamped()
    if not depths_km.size:
        return viewport, None
    margin_km = 0.1 * float(np.ptp(depths_km)) + 40 * viewport.km_per_pixel
    return viewport, (float(depths_km.min()) - margin_km, float(depths_km.max()) + margin_km)


async def next_relocation_view(context: ActionContext) -> str:
    """Draw the relocated events before their relocation, then both before and after, and then after it again."""
    await read_all(context.controller)
    state, names = context.catalog.state, list(RELOCATION_VIEWS)
    if state.options.relocation_view == names[0] and not state.plotted.seismicity.has_moved.any():
        keys = " or ".join(context.controller.key_labels("relocation.run")) or "The Source menu"
        raise PreconditionError(f"None of these events has been relocated by double difference. {keys} does that.")
    state.update_options(relocation_view=names[(names.index(state.options.relocation_view) + 1) % len(names)])
    return ""


def next_colouring(context: ActionContext) -> None:
    """Colour the symbols by the next column."""
    current, names = context.catalog.state.options.colour_column, list(COLOUR_COLUMNS)
    _change(context, colour_column=names[(names.index(current) + 1) % len(names)])


def toggle_all_types(context: ActionContext) -> None:
    """Count the events that are no earthquakes in the b-value, or leave them out again."""
    all_types = not context.catalog.state.options.all_types
    counted = "events of every type, unless they are rejected" if all_types else "earthquakes only"
    _change(context, f"The b-value counts {counted}.", all_types=all_types)


# The depth section


def _line(context: ActionContext) -> SectionLine:
    if (line := context.catalog.state.section) is None:
        raise PreconditionError("No event has an origin.")
    return line


def _cursor_vector(context: ActionContext) -> FloatArray:
    if (vector := context.catalog.state.cursor_vector) is None:
        raise PreconditionError("Put the cursor on an event that has an origin.")
    return vector


def _set_line(context: ActionContext, line: SectionLine) -> None:
    size = format_lengths(line.length_km, line.width_km)
    _change(context, f"The section runs towards {line.azimuth_deg:03.0f}°, and its swath is {size}.", section=line)


def draw_section(context: ActionContext) -> None:
    """Have the next drag on the map draw the line."""
    _viewport(context)
    context.catalog.map.set_drawing(True)
    context.controller.message.emit("Drag on the map from A to A′. The wheel over the section then sets its width.")


def turn_section(context: ActionContext, degrees: float) -> None:
    """Turn the line clockwise."""
    _set_line(context, _line(context).turned(degrees))


def resize_section(context: ActionContext, *, length: float = 1.0, width: float = 1.0) -> None:
    """Multiply the line's length and its swath's width."""
    _set_line(context, _line(context).resized(length=length, width=width))


def centre_section(context: ActionContext) -> None:
    """Move the middle of the line to the event under the cursor."""
    _set_line(context, replace(_line(context), middle=position_of(_cursor_vector(context))))


def move_section_end(context: ActionContext, end: int) -> None:
    """Move A (0) or A′ (1) to the event under the cursor."""
    _set_line(context, _line(context).with_end(end, _cursor_vector(context)))


def type_section(context: ActionContext) -> None:
    """Ask for the line's ends and width."""

    def answer(text: str) -> None:
        if text.strip():
            line = parse_section(text)
            context.catalog.state.update_options(depth_span_km=None)
            _set_line(context, line)
        else:
            _change(context, "The section follows the long axis of the epicentres.", section=None, depth_span_km=None)

    line = context.catalog.state.section
    title = "Latitude and longitude of A, those of A′, and the swath's width in km. Empty gives the default line."
    context.prompt.ask(Question(title, answer, line.text if line else ""))


def select_in_section(context: ActionContext) -> str:
    """Select the events within the line's swath."""
    state = context.catalog.state
    _, is_within = _line(context).distances_km(state.plotted.seismicity.vectors)
    state.select(state.plotted.entries_at(is_within))
    return f"Selected {count_noun(int(np.count_nonzero(is_within)), 'event')}."
