"""Transitional."""

from importlib import import_module
from typing import Any


def need_source(review: Any) -> Any:
    return import_module("phaselens.session.tools.waveforms").require_source(review)


def slide(review: Any) -> Any:
    return import_module("phaselens.session.tools.waveforms").slide(review)


def shape_at_cursor(review: Any, phase: str) -> Any:
    return None
