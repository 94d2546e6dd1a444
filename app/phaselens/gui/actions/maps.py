"""Actions on the map: zooming, and laying files over it."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from phaselens.core.errors import InputError
from phaselens.core.notes import counted
from phaselens.gui.actions.context import ActionContext, start_folder
from phaselens.gui.common.tasks import Task
from phaselens.io.read_result import Layer

SUFFIXES = (".geojson", ".json")


def zoom(desk: ActionContext, factor: float) -> None:
    """The first press shows the map, if it is not in front."""
    if desk.docks.is_in_front("map"):
        desk.docks.panel("map").zoom(factor)
    else:
        desk.bench.perform(lambda _: desk.docks.show("map"), needs_station=False)


def open_layers(desk: ActionContext) -> None:
    kinds = f"GeoJSON ({' '.join('*' + suffix for suffix in SUFFIXES)});;All files (*)"
    if names := QFileDialog.getOpenFileNames(desk.window(), "Lay over the map", start_folder(desk), kinds)[0]:
        add_layers(desk, list(map(Path, names)))


def add_layers(desk: ActionContext, paths: Sequence[Path]) -> None:
    bench = desk.bench

    def show(outcome: tuple[list[Layer], list[str]]) -> None:
        layers, problems = outcome
        bench.layers = list({layer.path: layer for layer in (*bench.layers, *layers)}.values())
        bench.layout.layers = list(dict.fromkeys([*bench.layout.layers, *(str(layer.path) for layer in layers)]))
        desk.remember_layout()
        bench.alerted.emit("\n".join(problems))
        if layers and bench.review:
            desk.docks.show("map")
        bench.said.emit(f"The map has {counted(len(bench.layers), 'layer')} of yours, now and next time.")

    bench.in_turn(lambda: bench.run("Reading the layer…", lambda _: _read(paths), show))


def restore_layers(desk: ActionContext) -> None:
    bench = desk.bench

    def show(outcome: tuple[list[Layer], list[str]]) -> None:
        bench.layers = outcome[0]
        if outcome[1]:
            bench.alerted.emit("\n".join([*outcome[1], "Map ▸ Take the layers off forgets it."]))
        bench.changed.emit()

    if paths := list(map(Path, bench.layout.layers)):
        task = Task(bench, lambda _: _read(paths))
        task.succeeded.connect(show)
        task.failed.connect(bench.report)
        task.start()


def clear_layers(desk: ActionContext) -> None:
    desk.bench.layers, desk.bench.layout.layers = [], []
    desk.remember_layout()
    desk.bench.settle("Your layers are off the map. One in the opened folder stays.", edited=False)


def _read(paths: Sequence[Path]) -> tuple[list[Layer], list[str]]:
    from phaselens.io.readers.geojson import read_layer

    layers, problems = [], []
    for path in paths:
        try:
            layers.append(read_layer(path.resolve()))
        except InputError as error:
            problems.append(f"Cannot lay {path} over the map: {error}.")
    return layers, problems
