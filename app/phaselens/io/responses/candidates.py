"""The interpretations that a station file allows of one instrument response. A consistent file allows just one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from phaselens.core.channels import Response
from phaselens.io.responses.poles_zeros import ACCELERATION, DISPLACEMENT, VELOCITY, PolesZeros
from phaselens_engine.arrays import ComplexArray, FloatArray

USUAL_GAINS = {DISPLACEMENT: (1e3, 1e12), VELOCITY: (2e6, 3e10), ACCELERATION: (1e3, 1e8)}
"""The gains of a sensor with its digitiser, in counts per SI unit. A sensor or a digitiser alone gives less."""
_GAIN_TOLERANCE = 1.25
"""Two statements of one gain agree if they are within this factor, which is 0.1 units of magnitude."""


@dataclass(frozen=True, slots=True)
class ResponseCandidate:
    """One interpretation of an instrument response, with the repairs that it needs."""

    analogue: PolesZeros
    """Counts per metre of displacement, without the digital filters."""
    gain: float
    """Counts per SI unit of the ground motion of `order`. It is negative if the polarity is reversed."""
    order: int
    """The ground motion that the sensor measures: 0 for displacement, 1 for velocity, 2 for acceleration."""
    repairs: tuple[str, ...] = ()
    """A sentence for each way in which this candidate departs from the file."""
    is_preferred: bool = True
    """Whether the file itself favours this candidate. If it favours none, the samples must decide."""
    is_incomplete: bool = False
    """Whether the stages end in volts, or give the sensor a gain of exactly 1."""
    problem: str = ""
    """Why this candidate cannot be used, whatever the samples are."""

    def scaled(self, factor: float) -> "ResponseCandidate":
        """Return the candidate with its gain multiplied by a factor."""
        return replace(self, analogue=self.analogue.scaled(factor), gain=self.gain * factor)

    def repaired(self, repair: str) -> "ResponseCandidate":
        """Return the candidate with one more sentence among its repairs."""
        return replace(self, repairs=(*self.repairs, repair))

    @property
    def has_usual_gain(self) -> bool:
        """Tell whether the gain is that of a usual sensor with its digitiser."""
        lowest, highest = USUAL_GAINS[self.order]
        return lowest <= abs(self.gain) <= highest


@dataclass(frozen=True, slots=True)
class ResponseAssessment:
    """The outcome of checking a response for consistency: its candidate interpretations, and any conflict."""

    candidates: tuple[ResponseCandidate, ...]
    conflict: str = ""
    """How the file contradicts itself. It is the cause to name if the samples do not decide either."""
    filters: Response | None = None
    """The digital filters, with a gain of 1 in their passband. They are slow to evaluate."""
    has_only_gains: bool = False
    """Whether the stages say nothing of how the response varies with frequency, not even that it does not."""

    def response(self, candidate: ResponseCandidate) -> Response:
        """Return the full response of a candidate, with the digital filters."""
        return partial(_in_series, candidate.analogue, self.filters) if self.filters else candidate.analogue


def _in_series(first: Response, second: Response, frequency_hz: FloatArray) -> ComplexArray:
    return first(frequency_hz) * second(frequency_hz)


@dataclass(frozen=True, slots=True, eq=False)
class DeferredResponse:
    """A response in a station file, which is checked only when a record needs it."""

    assess: Callable[[], ResponseAssessment]

    def __call__(self, frequency_hz: FloatArray) -> ComplexArray:
        """Evaluate the first candidate, in counts per metre of displacement."""
        assessment = self.assess()
        return assessment.response(assessment.candidates[0])(frequency_hz)


def gains_agree(first: float, second: float, within: float = _GAIN_TOLERANCE) -> bool:
    """Tell whether the absolute values of two gains are within a factor of each other. Zero agrees with nothing."""
    return abs(first) < within * abs(second) and abs(second) < within * abs(first)
