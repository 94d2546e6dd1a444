"""The first job of a window's worker process. It has a module of its own, so that the worker imports no Qt."""

import importlib

from phaselens_engine import EarthModel


def warm_up(model: EarthModel) -> None:
    """Import the operations, and build the tables that the model's first corrected travel time needs."""
    for module in ("calls", "magnitudes"):
        importlib.import_module(f"phaselens.session.tools.{module}")
    if len(rays := model.arrivals(0.0, [0.1])):
        rays.ellipticity_s(0.0, [0.0])
