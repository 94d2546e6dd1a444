"""Proposing picks at every station of an event, with predictions where there are any."""

from dataclasses import dataclass, replace

from phaselens.core.channels import Defect
from phaselens.core.errors import PreconditionError
from phaselens.core.events.picks import Pick, new_id
from phaselens.core.notes import listed
from phaselens.core.phases import direct_wave
from phaselens.core.progress import Progress, no_progress
from phaselens.core.stations import Sensor
from phaselens.core.times import NS
from phaselens.operations import autopick, unguided
from phaselens.operations.autopick import AUTHOR
from phaselens.operations.guided_search import Target
from phaselens.processing.predictions import same_family
from phaselens.processing.quality import defect_in
from phaselens.session.review import Review


@dataclass(frozen=True, slots=True, eq=False)
class Job:
    targets: list[Target]
    search: unguided.Search


EDIT = "automatic picks"


def job_for(review: Review, *, in_view: bool = False) -> Job:
    if not review.stations:
        raise PreconditionError("Automatic picks need waveforms.")
    is_placed = review.predictions is not None and bool(review.predictions.separations)
    targets = autopick.targets(review) if is_placed else []
    others = sorted(review.stations.keys() - {target.station_id for target in targets})
    # With an origin, the onsets of a local earthquake say nothing of a distant one.
    others = [] if any(target.range not in ("local", "regional") for target in targets) else others
    return Job(targets, unguided.search_for(review, others, in_view=in_view))


def propose(job: Job, progress: Progress = no_progress) -> dict[str, list[Pick]]:
    proposals = autopick.propose(job.targets, progress) | unguided.propose(job.search, AUTHOR, progress)
    sensors = {target.station_id: list(target.sensors) for target in job.targets}
    sensors |= {key: list(own) for key, own in job.search.sensors.items()}
    mistimed = {key for key, picks in proposals.items() if any(_is_mistimed(pick, sensors[key]) for pick in picks)}
    if not any(picks for key, picks in proposals.items() if key not in mistimed):
        return proposals  # with no sound clock among them, nothing could be located from differences alone
    return proposals | {key: [replace(p, weight=0.0, relative=True) for p in proposals[key]] for key in mistimed}


def _is_mistimed(pick: Pick, sensors: list[Sensor]) -> bool:
    """Return whether the pick's sensor flags its own time as questionable there."""
    own = (pick.channel.location, pick.channel.instrument)
    picked_on = (s for s in sensors if any((c.id.location, c.id.instrument) == own for c in s.channels))
    return any(defect_in(sensor, (pick.time_ns, pick.time_ns), [Defect.TIMING]) for sensor in picked_on)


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
    said = f"Proposed {len(put)} picks; Y accepts each and X rejects it."
    if mistimed := [pick.channel.station for pick in put if pick.relative]:
        said += f" Only S−P counts at {listed(mistimed, 6)}, where the records are flagged with a questionable time."
    return put, list(remove.values()), said
