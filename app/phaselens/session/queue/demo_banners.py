"""The texts that tell the user of a window that a demo's records are synthetic."""

from phaselens.io.dataset import DatasetIndex
from phaselens.io.events.entry import EventEntry
from phaselens.store.demos import demo_in, earlier_practice

_SYNTHETIC = "SYNTHETIC records, made for practice."
_REAL = "A real local earthquake at BayernNetz station RJOB. The record comes with ObsPy."


def demo_banner(dataset: DatasetIndex) -> str:
    """Return the text to show with every event of a demo; nothing for other data."""
    if not (name := demo_in(dataset.paths)):
        return ""
    earlier = earlier_practice(name)
    return f"{_SYNTHETIC} Your picks on the earlier demo are kept in {earlier}." if earlier else _SYNTHETIC


def real_recording_banners(dataset: DatasetIndex) -> dict[EventEntry, str]:
    """Return the text to show instead with the one real recording among the demos."""
    entries = dataset.entries if demo_in(dataset.paths) else ()
    return {entry: _REAL for entry in entries if any(t.metadata.id.station == "RJOB" for t, _ in entry.traces)}
