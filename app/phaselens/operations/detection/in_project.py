"""Detection in a folder that is open, with its reviews and its earlier detections."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from phaselens.core.events import ReviewStatus
from phaselens.core.waveforms import Waveforms
from phaselens.operations.detection.detecting import DetectionResult, detect
from phaselens.store.detections import DETECTIONS_FOLDER, add_to_queue, read_chunk
from phaselens.store.project import Project


def detection_call(project: Project, folder: Path | None = None, **options: Any) -> partial[DetectionResult]:
    """Return a call of `detect` on a project's data, for a worker. This reads the events that bear on the result.

    Without a `folder`, the hours are stored where the project's queue reads them.
    """
    dataset, queue, catalog = project.dataset, project.queue, []
    # Earlier detections that have no review do not bear on the result, and may be very many.
    relevant = [entry for entry in dataset.entries if entry.score is None or entry in queue.with_reviews]
    entries = list(dict.fromkeys([*(relevant or dataset.entries[:1]), *queue.removed]))
    for entry, event in zip(entries, project.read_events(entries), strict=True):
        is_discarded = entry in queue.removed and not queue.removed[entry].merged_into
        catalog.append(replace(event, review=ReviewStatus("rejected")) if is_discarded else event)
    waveforms = Waveforms([(trace, None) for trace in dataset.traces], dataset.root)
    options |= {"folder": folder or project.library.folder / DETECTIONS_FOLDER, "for_queue": folder is None}
    return partial(detect, catalog, dataset.stations, waveforms, **options)


def queue_new_detections(project: Project) -> int:
    """Add to the queue the earthquakes of the hours that a running detection has finished, and return their number.

    An hour that has been searched again shows only when the project is next opened.
    """
    paths = sorted(
        path
        for path in (project.library.folder / DETECTIONS_FOLDER).glob("*.json")
        if path not in project.detection_chunks
    )
    chunks = {path: chunk for path in paths if (chunk := read_chunk(path, []))}
    if not chunks:
        return 0
    project.detection_chunks = project.detection_chunks | chunks
    entries, removed = project.dataset.entries, project.queue.removed
    count_before, hidden = len(entries), {entry for entry in removed if entry not in entries}
    # A discarded or merged event must not come back as a detection.
    entries += hidden
    add_to_queue(project.dataset, chunks)
    entries[:] = sorted((entry for entry in entries if entry not in hidden), key=lambda entry: entry.time_ns)
    project.queue.hide_duplicate_detections()
    project.queue.revision += 1
    return len(entries) - count_before
