"""Transitional."""

from typing import Any

from phaselens.operations.magnitudes.network import magnitudes_for_origin, updated_magnitudes

refreshed = magnitudes_for_origin


def adopt(review: Any, measured: Any, label: str = "measure the magnitude", kinds: Any = ()) -> str:
    result = updated_magnitudes(review, measured, kinds, review.view.calibration)
    review.apply(label, result.event)
    return result.summary + " Shift+N shows each one's stations." * (len(result.magnitudes) > 1)


def __getattr__(name: str) -> Any:
    from importlib import import_module

    return getattr(import_module("phaselens.session.tools.magnitudes"), {"next_kind": "show_next_type"}.get(name, name))
