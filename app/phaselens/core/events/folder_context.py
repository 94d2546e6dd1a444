"""The defaults and the state that an event has from the folder in which it was opened."""

from dataclasses import dataclass

from phaselens.core.events.magnitudes import StationTerms
from phaselens_engine import EarthModel


@dataclass(frozen=True, slots=True)
class FolderContext:
    """The defaults, such as the model, and the state that an event gets from the folder it was opened in.

    Attributes:
        model: The velocity model among its data, spliced onto a global one if the event is beyond its reach.
        unspliced_model: That model as its file has it.
        candidate_model_files: The model files among its data, if there are several and the user must choose.
        located_model: The model that located it, if a review of format 1 kept only the name and its file was found.
        calibration: The calibration of ML in a locator's file beside it.
        coda: The coefficients of the coda magnitude in a locator's file.
        magnitude: The magnitude under which the input lists it.
        start_ns: When it begins in its records, if no input file describes it.
        is_continuous: Whether it is a stretch of records that is too long to be about one earthquake.
        has_review: Whether a review of it has been saved.
        given_origin_ns: If the user gave an origin on opening, it overrules the origins that were made up to this time.
        listed_status: The status that a table or an export gives it, which holds until its review has one.
        listed_pick_count: The number of picks that such a table states.
        ml_terms: The station terms of ML that were estimated for the folder; None if the event is from no folder.
        family: The number of its family of similar events, if the window has found it to have one.
    """

    model: EarthModel | None = None
    unspliced_model: EarthModel | None = None
    candidate_model_files: tuple[str, ...] = ()
    located_model: EarthModel | None = None
    calibration: str = ""
    coda: str = ""
    magnitude: float | None = None
    start_ns: int | None = None
    is_continuous: bool = False
    has_review: bool = False
    given_origin_ns: int | None = None
    listed_status: str = ""
    listed_pick_count: int = 0
    ml_terms: StationTerms | None = None
    family: int | None = None
