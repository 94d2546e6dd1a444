"""The result types of a source fit and of a station check. They are not stored, and change no record."""

from dataclasses import dataclass

from phaselens.core.events import WaveformFit
from phaselens.operations.result import Result
from phaselens_engine.arrays import FloatArray


@dataclass(frozen=True, slots=True, eq=False)
class TraceFit:
    """One window of a source fit, with the synthetic of the best source.

    Attributes:
        station_id: The station, as NET.STA.
        wave: "P" or "SH"; or in a regional fit the component, "Z", "R" or "T".
        observed: The recorded displacement, at one sample a second; in a regional fit, at a rate that suits the band.
        predicted: The synthetic, on the same samples.
        correlation: The correlation coefficient of the two.
        lag_s: How much later the record is than the centroid time predicts.
        reason: Why the window was left out of the fit; empty if it was used.
    """

    station_id: str
    wave: str
    observed: FloatArray
    predicted: FloatArray
    correlation: float
    lag_s: float
    reason: str


@dataclass(frozen=True)
class FitResult(Result):
    """The result of `fit`. The fitted moment tensor is `event.mechanism`.

    Attributes:
        fit: Its centroid, duration, depth range, variance reduction and warnings.
        traces: Each window that could be cut from the records, with its synthetic.
    """

    fit: WaveformFit
    traces: tuple[TraceFit, ...]


@dataclass(frozen=True, slots=True)
class StationFault:
    """A suspected fault of a station's instruments or metadata.

    Attributes:
        station_id: The station, as NET.STA.
        kind: One of "gain", "polarity", "orientation", "clock" and "dead".
        brief: A few words for a label; empty if another of the station's faults has the label.
        text: The full description.
    """

    station_id: str
    kind: str
    brief: str
    text: str


@dataclass(frozen=True)
class CheckResult(Result):
    """The result of `check`, which leaves the event as it was.

    Attributes:
        faults: The faults that were found.
        compared_count: The number of stations whose records were compared with synthetics.
        remarks: Sentences on what could not be checked, and why.
    """

    faults: tuple[StationFault, ...]
    compared_count: int
    remarks: tuple[str, ...]
