"""Proposing picks at every station of an event, with predictions where there are any."""

from dataclasses import dataclass, replace

from phaselens.analysis import autopick, unguided
from phaselens.analysis.autopick import AUTHOR
from phaselens.records.errors import CannotError
from phaselens.records.phases import direct_wave
from phaselens.records.picks import Pick, new_id
from phaselens.records.progress import Progress, no_progress
from phaselens.records.times import NS
from phaselens.review.review import Review
from phaselens.traces.predictions import same_family


@dataclass(frozen=True, slots=True, eq=False)
class Job:
    targets: list[autopick.Target]
    search: unguided.Search


EDIT = "automatic picks"


def job_for(review: Review, *, in_view: bool = False) -> Job:
    if not review.stations:
        raise CannotError("Automatic picks need waveforms.")
    is_placed = review.predictions is not None and bool(review.predictions.separations)
    targets = autopick.targets(review) if is_placed else []
    others = sorted(review.stations.keys() - {target.station_id for target in targets})
    # With an origin, the onsets of a local earthquake say nothing of a distant one.
    others = [] if any(target.range not in ("local", "regional") for target in targets) else others
    return Job(targets, unguided.search_for(review, others, in_view=in_view))


def propose(job: Job, progress: Progress = no_progress) -> dict[str, list[Pick]]:
    return autopick.propose(job.targets, progress) | unguided.propose(job.search, AUTHOR, progress)


def adopt(review: Review, job: Job, proposals: dict[str, list[Pick]]) -> str:
    put, remove, said = sifted(review, job, proposals)
    review.edit(EDIT, put, remove)
    return said


def sifted(review: Review, job: Job, proposals: dict[str, list[Pick]]) -> tuple[list[Pick], list[Pick], str]:
    """The picks to add, those to remove, and what to say. A proposal replaces our own earlier one, but no other."""
    put, remove, created_ns = [], dict[str, Pick](), review.signature()["created_ns"]
    for key, picks in proposals.items():
        is_one = key not in job.search.sensors or job.search.is_one_earthquake
        for pick in picks:
            wave = direct_wave(pick.phase) or pick.phase.removesuffix("df")
            kin = (p for p in review.picks_by_station.get(key, []) if same_family(p.phase, wave))
            there = [p for p in kin if is_one or abs(p.time_ns - pick.time_ns) < NS]
            if all(p.unchecked and p.author == AUTHOR for p in there):
                put.append(replace(pick, id=new_id("pick"), created_ns=created_ns))
                remove |= {p.id: p for p in there}
    if not put:
        nothing = "Found no onset near any prediction." if job.targets else "Found no onset."
        return [], [], "Every onset that was found has a pick already." if any(proposals.values()) else nothing
    return put, list(remove.values()), f"Proposed {len(put)} picks; Y accepts each and X rejects it."
