"""What an input file says about a result that came with the event."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Imported:
    """The particulars of an origin, magnitude, mechanism or amplitude that was read from an input file.

    A result that has them is never edited, and is exported as it came.

    Attributes:
        agency: The agency that made it.
        method_id: QuakeML's identifier of the method that made it.
        is_rejected: Whether the file marks it as rejected.
        comments: The texts of its comments.
        out_of_date: The reason for which an earlier export marked it as out of date, if one did.
    """

    agency: str = ""
    method_id: str = ""
    is_rejected: bool = False
    comments: tuple[str, ...] = ()
    out_of_date: str = ""
