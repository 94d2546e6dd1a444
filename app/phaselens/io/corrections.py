"""Matching the station corrections that the files list to the stations that are known."""

from collections import defaultdict

from phaselens.core.notes import Note, in_words
from phaselens.core.stations import StationCorrection
from phaselens.io.read_result import ReadResult


def checked_corrections(found: ReadResult) -> list[StationCorrection]:
    """Return the corrections that belong to exactly one known station, and note each of the others."""
    networks: dict[str, set[str]] = defaultdict(set)
    for facts in (*found.channels, *(trace.facts for trace in found.traces)):
        networks[facts.id.station].add(facts.id.network)
    kept: dict[tuple[str, int | None], StationCorrection] = {}
    for correction in found.corrections:
        known = networks[correction.station]
        if not known or (correction.network and not known & {correction.network, ""}):
            problem = "corrections for a station that is in no other file"
        elif not correction.network and len(named := sorted(known - {""})) > 1:
            problem = f"corrections for a code that networks {in_words(named)} share; give the network too"
        else:
            first = kept.setdefault((correction.key, correction.start_ns), correction)
            if first.terms != correction.terms:
                text = "a station has two sets of corrections, and the first counts"
                found.notes.append(Note("assumed", text, correction.key))
            continue
        found.notes += [Note("skipped", problem, correction.key)] * any(correction.terms)
    return list(kept.values())
