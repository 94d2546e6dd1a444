"""How the analyst left the window: its theme, its size, and its panels."""

import json
import logging
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from phaselens.io.atomic import write_atomically
from phaselens.store.own_folders import own_folder

LAYOUT_VERSION = 1

_log = logging.getLogger(__name__)


@dataclass(slots=True)
class WindowLayout:
    theme: str = ""
    theme_in_settings: str = ""
    """When the theme was chosen. A change in the settings since then overrules that choice."""
    is_maximised: bool = False
    pixels: dict[str, int] = field(default_factory=dict)
    """The window's "width" and "height", the "side" panels' width, and the height of each place or wide panel."""
    station_share: float = 0.56
    """Of the height that the station view and the record section have."""
    in_front: list[str] = field(default_factory=list)
    is_side_hidden: bool = False
    layers: list[str] = field(default_factory=list)
    """The files that lie over the map."""


def layout_path() -> Path:
    return own_folder("state") / "window.json"


def read_layout() -> WindowLayout:
    """The usual one stands in for whatever cannot be used."""
    layout = WindowLayout()
    try:
        saved = json.loads(layout_path().read_bytes())
        for name in (one.name for one in fields(layout) if saved["phaselens_window"] == LAYOUT_VERSION):
            if type(saved.get(name)) is type(getattr(layout, name)):
                setattr(layout, name, saved[name])
    except FileNotFoundError:
        pass
    except (OSError, ValueError, KeyError, TypeError) as error:
        _log.warning("cannot use the layout in %s: %s", layout_path(), error)
    layout.pixels = {name: size for name, size in layout.pixels.items() if type(size) is int and 0 < size < 20_000}
    layout.in_front, layout.layers = (list(map(str, names)) for names in (layout.in_front, layout.layers))
    layout.station_share = layout.station_share if 0 < layout.station_share < 1 else WindowLayout().station_share
    return layout


def write_layout(layout: WindowLayout) -> None:
    try:
        layout_path().parent.mkdir(parents=True, exist_ok=True)
        write_atomically(layout_path(), json.dumps({"phaselens_window": LAYOUT_VERSION, **asdict(layout)}).encode())
    except OSError as error:
        _log.warning("cannot keep the layout in %s: %s", layout_path(), error)
