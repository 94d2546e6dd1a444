"""The first job of a window's worker process. It has a module of its own, so that the worker imports no Qt."""

import importlib
from contextlib import suppress

from phaselens.session.models import warmed
from phaselens_engine import EarthModel


def warm_up(model: EarthModel) -> None:
    """Import the locator, and build the model's tables."""
    with suppress(Exception):  # the job that needs them meets the error again, and shows it
        importlib.import_module("phaselens.operations.locating")
        warmed(model)
