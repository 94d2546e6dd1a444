"""Options and output for the commands that can draw a figure."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.plots.chart import Chart

FIGURE_FORMATS = ".png, .svg or .pdf"


def add_figure(parser: argparse.ArgumentParser, size: str, *, required: bool = False) -> None:
    """Add the options for a figure's file, size and theme."""
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        required=required,
        help=f"draw a figure to this file: {FIGURE_FORMATS}",
    )
    parser.add_argument(
        "--size", metavar="WxH", default=size, help=f"the size of the figure in pixels (default: {size})"
    )
    parser.add_argument(
        "--theme", choices=("light", "dark"), default="light", help="the colours of the figure (default: light)"
    )


def figure_size(text: str) -> tuple[int, int]:
    """Parse a size such as 1600x1000 into a width and a height."""
    if not (size := re.fullmatch(r"([0-9]{3,5})x([0-9]{3,5})", text)):
        raise InputError(f"--size {text}: give a width and a height from 300 to 12000, like 1600x1000")
    return int(size[1]), int(size[2])


def write_charts(arguments: argparse.Namespace, charts: Sequence[Chart], columns: int) -> None:
    """Write charts, in a grid of `columns` columns, to the figure file that the options describe."""
    from phaselens.gui.printed import figure  # Qt is slow to import, and these commands can do without a figure

    figure.write_charts(arguments.output, figure_size(arguments.size), charts, columns, arguments.theme)
