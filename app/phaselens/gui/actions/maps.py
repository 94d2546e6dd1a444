"""Actions on the map: zooming, and laying GeoJSON files over it."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from phaselens import jobs
from phaselens.core.errors import InputError
from phaselens.core.notes import count_noun
from phaselens.gui.actions.context import ActionContext, start_folder
from phaselens.io.read_result import MapLayer
from phaselens.session.messages import Until

LAYER_SUFFIXES = (".geojson", ".json")


def zoom(context: ActionContext, factor: float) -> None:
    """Zoom the map of corrections, the aligned rows or else the event's map, or show that if none is in front."""
    context.controller.require_review()
    if key := next(filter(context.docks.is_in_front, ("calibration", "aligned", "map")), None):
        context.docks.panel(key).zoom(factor)
    else:
        context.docks.show("map")


async def open_layers(context: ActionContext) -> str | None:
    """Ask for files to lay over the map."""
    filters = f"GeoJSON ({' '.join('*' + suffix for suffix in LAYER_SUFFIXES)});;All files (*)"
    names, _ = QFileDialog.getOpenFileNames(context.window(), "Add a layer to the map", start_folder(context), filters)
    return await add_layers(context, list(map(Path, names))) if names else None


async def add_layers(context: ActionContext, paths: Sequence[Path]) -> str:
    """Lay files over the map, now and in later sessions."""
    controller, layout = context.controller, context.controller.layout
    job = jobs.threads.submit(_read_layers, paths)
    layers, problems = await controller.wait(job, "Reading the layer…", allows_navigation=True)
    controller.layers = list({layer.path: layer for layer in (*controller.layers, *layers)}.values())
    layout.layers = list(dict.fromkeys([*layout.layers, *(str(layer.path) for layer in layers)]))
    context.save_layout()
    controller.notify("layers", "\n".join(problems), until=Until.DISMISSED)
    if layers and controller.review:
        context.docks.show("map")
    return f"The map has {count_noun(len(controller.layers), 'added layer')}. Layers are remembered for next time."


def restore_layers(context: ActionContext) -> None:
    """Read in the background the layers that were over the map last time."""
    controller = context.controller

    def show(outcome: tuple[list[MapLayer], list[str]]) -> None:
        controller.layers, problems = outcome
        if problems:
            text = "\n".join([*problems, "To stop this warning: View ▸ Map ▸ Remove the layers."])
            controller.notify("layers", text, until=Until.DISMISSED)
        controller.changed.emit()

    if paths := list(map(Path, controller.layout.layers)):
        controller.watcher.watch(jobs.threads.submit(_read_layers, paths), show)


def clear_layers(context: ActionContext) -> str:
    """Take the analyst's layers off the map."""
    context.controller.layers, context.controller.layout.layers = [], []
    context.save_layout()
    context.controller.messages.withdraw("layers")
    return "Removed the added layers. GeoJSON files in the data folder are still shown."


def _read_layers(paths: Sequence[Path]) -> tuple[list[MapLayer], list[str]]:
    """Return the layers that can be read, and a sentence for each that cannot."""
    from phaselens.io.readers.geojson import read_layer

    layers, problems = [], []
    for path in paths:
        try:
            layers.append(read_layer(path.resolve()))
        except InputError as error:
            problems.append(f"Cannot add {path} to the map: {error}.")
    return layers, problems
