"""The interpretations that a station file allows of one instrument response. A consistent file allows just one."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from phaselens.core.channels import Response
from phaselens.io.responses.poles_zeros import ACCELERATION, DISPLACEMENT, VELOCITY, PolesZeros
from phaselens_engine.arrays import ComplexArray, FloatArray

USUAL_GAINS = {DISPLACEMENT: (1e3, 1e12), VELOCITY: (2e6, 3e10), ACCELERATION: (1e3, 1e8)}
"""The gains of a sensor with its digitiser, in counts per SI unit. A sensor or a digitiser alone gives less."""
MOST_MISMATCH = 1.25
"""Two statements of one gain agree if they are within this factor, which is 0.1 units of magnitude."""


@dataclass(frozen=True, slots=True)
class ResponseCandidate:
    """One interpretation of an instrument response, with the repairs that it needs."""

    analogue: PolesZeros
    """Counts per metre of displacement, without the digital filters."""
    gain: float
    """Counts per SI unit of the ground motion of `order`. It is negative if the polarity is reversed."""
    order: int
    repairs: tuple[str, ...] = ()
    """A sentence for each way in which this candidate departs from the file."""
    is_preferred: bool = True
    """Whether the file itself speaks for this candidate. If it speaks for none, the samples must decide."""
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
        least, most = USUAL_GAINS[self.order]
        return least <= abs(self.gain) <= most


@dataclass(frozen=True, slots=True)
class Assessment:
    """The outcome of checking a response for consistency: its candidate interpretations, and any conflict."""

    candidates: tuple[ResponseCandidate, ...]
    conflict: str = ""
    """How the file contradicts itself. It is the cause to name if the samples do not decide either."""
    filters: Response | None = None
    """The digital filters, with a gain of 1 in their passband. They are slow to evaluate."""

    def response(self, candidate: ResponseCandidate) -> Response:
        """Return the full response of a candidate, with the digital filters."""
        return _FilteredResponse(candidate.analogue, self.filters) if self.filters else candidate.analogue


@dataclass(frozen=True, slots=True, eq=False)
class _FilteredResponse:
    """The product of an analogue response and its digital filters."""

    analogue: PolesZeros
    filters: Response

    def __call__(self, frequency_hz: FloatArray) -> ComplexArray:
        return self.analogue(frequency_hz) * self.filters(frequency_hz)


@dataclass(frozen=True, slots=True, eq=False)
class ListedResponse:
    """A response in a station file, which is checked only when a record needs it."""

    assess: Callable[[], Assessment]

    def __call__(self, frequency_hz: FloatArray) -> ComplexArray:
        """Evaluate the first candidate, in counts per metre of displacement."""
        assessment = self.assess()
        return assessment.response(assessment.candidates[0])(frequency_hz)


def gains_agree(first: float, second: float, within: float = MOST_MISMATCH) -> bool:
    """Tell whether the absolute values of two gains are within a factor of each other. Zero agrees with nothing."""
    return abs(first) < within * abs(second) and abs(second) < within * abs(first)
