"""What an input file says about the results and picks that came with an event."""

from dataclasses import dataclass

from phaselens.core.events.picks import ArrivalDirection


@dataclass(frozen=True, slots=True)
class ImportedMetadata:
    """The metadata of an origin, magnitude, mechanism or amplitude that was read from an input file.

    A result that has them is never edited, and is exported as it came. Each is empty if the file does not state it.

    Attributes:
        agency: The agency that made it.
        method_id: QuakeML's identifier of the method that made it.
        status: QuakeML's evaluation status, such as "preliminary" or "rejected".
        comments: The texts of its comments, except those in which an export keeps a model, a score or `out_of_date`.
        out_of_date: The reason for which an earlier export marked it as out of date, if one did.
        evaluation_mode: Either "manual" or "automatic".
        earth_model_id: QuakeML's identifier of the model in which an origin was located.
    """

    agency: str = ""
    method_id: str = ""
    status: str = ""
    comments: tuple[str, ...] = ()
    out_of_date: str = ""
    evaluation_mode: str = ""
    earth_model_id: str = ""

    @property
    def is_rejected(self) -> bool:
        """Tell whether the file marks the result as rejected."""
        return self.status == "rejected"


@dataclass(frozen=True, slots=True)
class OriginErrors:
    """The errors of an imported origin as its file states them, each with its confidence level in per cent.

    The half-axes of the ellipse, the azimuth of its major axis and the radius `horizontal_km` share one level. The
    depth's interval may also be stated as how far it reaches above and below.
    """

    time_s: float | None = None
    time_confidence: float | None = None
    latitude_deg: float | None = None
    latitude_confidence: float | None = None
    longitude_deg: float | None = None
    longitude_confidence: float | None = None
    depth_km: float | None = None
    depth_confidence: float | None = None
    horizontal_km: float | None = None
    major_km: float | None = None
    minor_km: float | None = None
    azimuth_deg: float | None = None
    horizontal_confidence: float | None = None
    depth_above_km: float | None = None
    depth_below_km: float | None = None


@dataclass(frozen=True, slots=True)
class PickDetails:
    """The read-only fields of an imported pick, such as its back-azimuth and slowness.

    Attributes:
        pick_id: The id of the pick.
        direction: The direction that the input states. It is kept apart from `Pick.direction`, so that it outlives an
            edit of the pick that an earlier release stored, and a new measurement that is taken back.
        time_confidence: The confidence level of the pick's uncertainty, in per cent.
    """

    pick_id: str
    direction: ArrivalDirection | None = None
    time_confidence: float | None = None
