"""Transitional."""

from typing import Any

from phaselens.core.errors import PreconditionError
from phaselens.jobs import no_progress
from phaselens.operations.magnitudes.amplitudes import measure_amplitudes


def jobs(review: Any, kinds: Any = ("ML",)) -> Any:
    if review.origin is None:
        raise PreconditionError("A magnitude needs an origin; L locates one from the picks.")
    return review, review.origin, kinds, review.view.calibration


def measure(wanted: Any, progress: Any = no_progress) -> Any:
    return measure_amplitudes(wanted[0], wanted[1], wanted[2], wanted[3], progress)
