"""Direct access to ObsPy's format plug-ins, as `obspy.read` takes a path for a pattern or URL, or unpickles it."""

from collections.abc import Callable
from functools import cache
from importlib.metadata import entry_points
from typing import Any

_entry_points = cache(entry_points)


@cache
def obspy_plugin(kind: str, name: str, function: str) -> Callable[..., Any]:
    """Return a function of one of ObsPy's plug-ins, such as "readFormat" of the "waveform" format "SAC"."""
    loaded: Callable[..., Any] = _entry_points().select(group=f"obspy.plugin.{kind}.{name}")[function].load()
    return loaded
