"""Transitional."""

from phaselens.processing.models import choice_of_models, with_corrections
from phaselens_engine import EarthModel

__all__ = ["choice_of_models", "warmed", "with_corrections"]


def warmed(model: EarthModel) -> EarthModel:
    return model
