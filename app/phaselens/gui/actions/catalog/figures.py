"""Actions on the figures of the catalogue view: the map's area, the section's line, the colours and the b-value."""

from dataclasses import replace

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.notes import count_noun, format_lengths
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.dialogs.prompt import Question
from phaselens.plots.catalog.cross_section import SectionLine, parse_section
from phaselens.plots.catalog.seismicity import COLOUR_COLUMNS, position_of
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
    """Widen the map by a factor. Zooming in moves towards the event under the cursor, if that is in view."""
    viewport, vector = _viewport(context), context.catalog.state.cursor_vector
    zoomed = viewport.zoomed(factor, complex(viewport.width, viewport.height) / 2)
    if factor < 1 and vector is not None and viewport.contains(viewport.vectors_to_pixels(vector), 0):
        point = complex(viewport.projection.project(vector))
        zoomed = replace(zoomed, middle=point + (viewport.middle - point) * factor / 2)
    _change(context, viewport=zoomed.reprojected(viewport.projection.centre))


def pan(context: ActionContext, direction: complex) -> None:
    """Move the map's area east (1), north (1j), west or south."""
    viewport = _viewport(context)
    moved = viewport.dragged(-direction.conjugate() * _PAN_SHARE * min(viewport.width, viewport.height))
    _change(context, viewport=moved.reprojected(viewport.projection.centre))


def fit(context: ActionContext) -> None:
    """Forget any pan and zoom; or, with none, go between the core of the events and all events and stations."""
    options = context.catalog.state.options
    shows_all = options.shows_all if options.viewport or options.time_span_s else not options.shows_all
    message = "The map shows " + ("every event and station." if shows_all else "all but any far events.")
    _change(context, message, viewport=None, time_span_s=None, shows_all=shows_all)


def next_colouring(context: ActionContext) -> None:
    """Colour the symbols by the next column."""
    names = list(COLOUR_COLUMNS)
    _change(context, colour_column=names[(names.index(context.catalog.state.options.colour_column) + 1) % len(names)])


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
            _set_line(context, parse_section(text))
        else:
            _change(context, "The section follows the long axis of the epicentres.", section=None)

    line = context.catalog.state.section
    title = "The latitude and longitude of A, those of A′, and the swath's width in km. Nothing gives the default line."
    context.prompt.ask(Question(title, answer, line.text if line else ""))


def select_in_section(context: ActionContext) -> str:
    """Select the events within the line's swath."""
    state = context.catalog.state
    _, is_within = _line(context).distances_km(state.plotted.seismicity.vectors)
    state.select(state.plotted.entries_at(is_within))
    return f"Selected {count_noun(int(np.count_nonzero(is_within)), 'event')}."
