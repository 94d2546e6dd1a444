"""The window's theme, size and panels, kept from one run to the next."""

import json
import logging
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Annotated, get_type_hints

import msgspec

from phaselens.io.atomic import write_atomically
from phaselens.store.user_folders import user_folder

LAYOUT_VERSION = 1

_log = logging.getLogger(__name__)


@dataclass(slots=True)
class WindowLayout:
    """The state in which the analyst left the window. The names of the fields are the keys in its file.

    Attributes:
        theme: The theme that was chosen in the menu, if any.
        theme_in_settings: The theme that the settings named then. A change there since overrules the choice.
        is_maximised: Whether the window is maximised.
        pixels: The window's "width" and "height", the "side" panels' width, and each dock's or wide panel's height.
        station_share: The station view's fraction of the height that it shares with the record section.
        in_front: The names of the panels whose tabs are raised.
        is_side_hidden: Whether the side panels are hidden.
        layers: The files that are drawn over the map.
    """

    theme: str = ""
    theme_in_settings: str = ""
    is_maximised: bool = False
    pixels: dict[str, int] = field(default_factory=dict)
    station_share: Annotated[float, msgspec.Meta(gt=0, lt=1)] = 0.56
    in_front: list[str] = field(default_factory=list)
    is_side_hidden: bool = False
    layers: list[str] = field(default_factory=list)

    def theme_name(self, in_settings: str) -> str:
        """Return the user's last choice of a theme: that in the menu, unless the settings have changed since."""
        return self.theme if self.theme in ("light", "dark") and self.theme_in_settings == in_settings else in_settings


def layout_path() -> Path:
    """Return the path of the file that holds the layout."""
    return user_folder("state") / "window.json"


def read_layout() -> WindowLayout:
    """Return the stored layout, with the default for each field that cannot be used."""
    layout = WindowLayout()
    try:
        saved = json.loads(layout_path().read_bytes())
        if saved["phaselens_window"] != LAYOUT_VERSION:
            return layout
    except FileNotFoundError:
        return layout
    except (OSError, ValueError, KeyError, TypeError) as error:
        _log.warning("cannot use the layout in %s: %s", layout_path(), error)
        return layout
    if isinstance(sizes := saved.get("pixels"), dict):
        saved["pixels"] = {name: size for name, size in sizes.items() if type(size) is int and 0 < size < 20_000}
    for name, expected in get_type_hints(WindowLayout, include_extras=True).items():
        with suppress(msgspec.ValidationError):
            setattr(layout, name, msgspec.convert(saved.get(name), expected))
    return layout


def write_layout(layout: WindowLayout) -> None:
    """Store the layout. A failure is only logged."""
    try:
        layout_path().parent.mkdir(parents=True, exist_ok=True)
        write_atomically(layout_path(), json.dumps({"phaselens_window": LAYOUT_VERSION, **asdict(layout)}).encode())
    except OSError as error:
        _log.warning("cannot keep the layout in %s: %s", layout_path(), error)
