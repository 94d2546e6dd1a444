"""The notes on the data that a relocation left out or found suspect, and the reasons why events were not linked."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from phaselens.core.notes import Note, count_noun, join_names
from phaselens.operations.relocation.candidates import RelocationCandidate
from phaselens_engine.source import Relocation, RelocationProblem


def notes_on_missing_stations(candidates: Sequence[RelocationCandidate]) -> list[Note]:
    """Return a note for each station that has picks and no coordinates."""
    counts = Counter(code for candidate in candidates for code in candidate.unknown_stations)
    return [Note("skipped", f"{count_noun(counts.total(), 'pick')} at stations with no coordinates", c) for c in counts]


def notes_on_the_fit(problem: RelocationProblem, station_ids: Sequence[str], relocation: Relocation) -> list[Note]:
    """Return notes on the stations and the correlation times that do not fit, given each sensor's NET.STA."""
    sensors, names = problem.picks.sensor[relocation.is_impossible], [key.strip(".") for key in station_ids]
    impossible = (
        f"{count_noun(len(sensors), 'pick')} with a time that the origin cannot give, as from a station's wrong "
        "coordinates or clock"
    )
    notes = [Note("skipped", impossible, names[sensor]) for sensor in np.unique(sensors).tolist()]
    misfit = (
        "many of the station's differential times do not fit, as with a clock that has changed, so they count little"
    )
    notes += [Note("suspect", misfit, names[sensor]) for sensor in np.flatnonzero(relocation.is_sensor_misfit).tolist()]
    if relocation.are_correlations_contradicted:
        text = (
            "all correlation times, which contradict the picks; they may be of other events, or have the opposite sign"
        )
        notes.append(Note("skipped", text))
    return notes


def reasons_not_linked(
    candidates: Sequence[RelocationCandidate], problem: RelocationProblem, relocation: Relocation
) -> dict[str, str]:
    """Return, by event id, why each candidate that is in no cluster is not."""
    event, count = problem.picks.event, len(candidates)
    is_impossible = np.bincount(event, relocation.is_impossible, count) > np.bincount(event, minlength=count) / 2
    reasons = np.select(
        [is_impossible, relocation.has_few_arrivals, relocation.has_misfit],
        [
            "its picks do not fit its origin",
            "too few arrivals at known stations",
            "its times do not fit its neighbours'",
        ],
        "no neighbour shares enough arrivals",
    )
    return {candidates[n].event.id: str(reasons[n]) for n in np.flatnonzero(relocation.cluster < 0).tolist()}


def nothing_linked_message(count: int, reasons: Mapping[str, str], notes: Sequence[Note]) -> str:
    """Return the message for a relocation of so many events that could link none, with the likely causes first."""
    causes = "; ".join(f"{reason} ({number:,})" for reason, number in Counter(reasons.values()).most_common())
    skipped = [note for note in notes if note.kind == "skipped" and "pick" in note.text and note.subject]
    at_stations = (
        f" Left out: {text} ({join_names((note.subject for note in skipped if note.text == text), 5)})."
        for text in dict.fromkeys(note.text for note in skipped)
    )
    return (
        f"No two of {count_noun(count, 'event')} can be linked{f': {causes}' if causes else ''}.{''.join(at_stations)} "
        "It takes events within about 10 km of each other that share five P or S arrivals at three stations."
    )
