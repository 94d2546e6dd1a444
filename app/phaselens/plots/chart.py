"""A chart as plain data. The window's panels and the command line's figures both draw these."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike


@dataclass(frozen=True, slots=True)
class Line:
    x: ArrayLike
    y: ArrayLike
    """NaN breaks it."""
    ink: str = "ink"
    """P, SV or SH, or the name of another of the theme's colours."""
    label: str = ""
    style: int = 0
    """Solid, dashed, dotted, or dashed and dotted."""
    width: float = 1.5
    guide: bool = False
    """A guide does not count towards the chart's range."""


@dataclass(frozen=True, slots=True)
class Points:
    x: ArrayLike
    y: ArrayLike
    ink: str = "ink"
    label: str = ""
    symbol: str = "o"
    """As pyqtgraph names them: o, s, t1 (a triangle), d, x, star."""
    size: float = 7
    hollow: bool = False
    subjects: Sequence[Any] = ()
    """What each stands for, for a click to choose."""


@dataclass(frozen=True, slots=True)
class Words:
    x: float
    y: float
    text: str
    ink: str = "quiet"
    below: bool = False


@dataclass(slots=True)
class Chart:
    x_label: str = ""
    y_label: str = ""
    marks: list[Line | Points | Words] = field(default_factory=list)
    title: str = ""
    titled: bool = False
    """Shows its title in a panel too, and not only in a figure."""
    stretch: int = 1
    log_y: bool = False
    downward: bool = False
    equal: bool = False
    """One unit is as long on both axes."""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    upright_at: float | None = None
    """Where the selected station is."""
    level_at: float | None = None
    shading: tuple[ArrayLike, tuple[float, float, float, float]] | None = None
    """Values from 0 to 1 by x and y, and their left, bottom, width and height."""
    colourful: bool = False
