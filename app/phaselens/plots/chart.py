"""A chart as plain data. The window's panels and the command line's figures both draw these."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike


@dataclass(frozen=True, slots=True)
class ChartLine:
    """A curve on a chart."""

    x: ArrayLike
    y: ArrayLike
    """The y values. A NaN breaks the line."""
    colour: str = "text"
    """The colour: P, SV or SH, or the name of another of the theme's colours."""
    label: str = ""
    style: int = 0
    """The index of the line style among solid, dashed, dotted, and dash-dotted."""
    width: float = 1.5
    is_guide: bool = False
    """Whether it is only a guide, which does not count towards the range of the axes."""
    tooltip: str = ""
    """What the curve is, if its label does not say."""


@dataclass(frozen=True, slots=True)
class ChartBand:
    """A lightly shaded area between a least and a greatest x at each y, such as the error of a curve against depth."""

    left: ArrayLike
    right: ArrayLike
    y: ArrayLike
    colour: str = "text"
    tooltip: str = ""
    label: str = ""


@dataclass(frozen=True, slots=True)
class ChartPoints:
    """A set of markers on a chart."""

    x: ArrayLike
    y: ArrayLike
    colour: str = "text"
    label: str = ""
    symbol: str = "o"
    """The marker's shape, as pyqtgraph names it: o, s, t1 (a triangle), d, x or star."""
    size: float = 7
    hollow: bool = False
    targets: Sequence[Any] = ()
    """The object that each point stands for, such as a pick, which a click on the point selects."""
    tooltip: str = ""
    """What the markers are, if their label does not say."""


@dataclass(frozen=True, slots=True)
class ChartLabel:
    """A text label, centred above or below a point of a chart."""

    x: float
    y: float
    text: str
    colour: str = "secondary_text"
    below: bool = False


@dataclass(frozen=True, slots=True)
class ChartNames:
    """The names of some points on linear axes. Each is drawn where it covers no point and no other name."""

    x: ArrayLike
    y: ArrayLike
    names: Sequence[str]
    """The names, in the order in which they are given room."""
    colour: str = "text"


ChartElement = ChartLine | ChartBand | ChartPoints | ChartLabel | ChartNames


@dataclass(slots=True)
class Chart:
    """One pair of axes, with the curves, markers and labels on it."""

    x_label: str = ""
    y_label: str = ""
    elements: list[ChartElement] = field(default_factory=list)
    title: str = ""
    always_show_title: bool = False
    """Whether the title is shown in a panel too, and not only in a figure."""
    stretch: int = 1
    """The width, relative to the charts beside it."""
    log_x: bool = False
    log_y: bool = False
    invert_y: bool = False
    """Whether y increases downwards."""
    shares_y_axis: bool = False
    """Whether the chart to its left has the same y axis, so that this one needs no numbers or label on it."""
    equal_aspect: bool = False
    """Whether one unit is equally long on both axes."""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    vertical_line_x: float | None = None
    """The x of a vertical line, which marks the selected station or the cursor."""
    vertical_line_name: str = ""
    """What the vertical line marks, for its tooltip."""
    tooltip: str = ""
    """What the chart shows, for the tooltip where no point or curve is."""
    horizontal_line_y: float | None = None
    """The y of a horizontal reference line."""
    image: tuple[ArrayLike, tuple[float, float, float, float]] | None = None
    """A background image of values from 0 to 1, indexed by x and y, with its left, bottom, width and height."""
    use_colour_map: bool = False
    """Whether the background image has a full colour map, and not shades of one colour."""
