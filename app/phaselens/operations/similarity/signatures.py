"""Digests of all that a correlation rests on, by which the cache tells whether it still holds."""

import hashlib
import io
import pickle
from dataclasses import replace
from functools import cache
from pathlib import Path

from phaselens.core.epochs import ChannelMetadata
from phaselens.core.events.picks import digest
from phaselens.core.stations import Stations
from phaselens.core.waveforms import TraceSource, Waveforms
from phaselens.store.file_index import file_signature, readers_version
from phaselens_engine import signal


def content_digest(value: object) -> str:
    """Return a digest of a value that can be pickled, such as an instrument response."""
    pickler = pickle.Pickler(pickled := io.BytesIO())
    pickler.fast = True  # so that it does not matter which equal parts are one object
    pickler.dump(value)
    return hashlib.sha256(pickled.getbuffer()).hexdigest()[:24]


@cache
def method_version() -> str:
    """Return a digest of the code that reads, checks and correlates samples."""
    here = Path(__file__).parent
    folders = here, here.parents[1] / "processing" / "traces", Path(signal.__file__).parent
    return digest(
        readers_version(), [file_signature(file) for folder in folders for file in sorted(folder.glob("*.py"))]
    )


class RecordSignatures:
    """The digests of events' records with their metadata. What events share is looked at once."""

    def __init__(self, stations: Stations) -> None:
        self._stations = stations
        self._of_readers: dict[object, object] = {}
        self._of_epochs: dict[int, str] = {}

    def of(self, waveforms: Waveforms) -> str:
        """Return a digest that changes with one event's files, or with the metadata of their channels at that time."""
        parts = []
        for trace, span in waveforms.windows:
            start_ns, end_ns = span or (trace.start_ns, trace.end_ns)
            epochs = [
                self._of_epoch(epoch)
                for epoch in self._stations.epochs.get(trace.metadata.id.station, ())
                if epoch.id.channel in ("", trace.metadata.id.channel)
                and (epoch.start_ns or end_ns) <= end_ns
                and start_ns <= (epoch.end_ns or start_ns)
            ]
            parts.append((self._of_samples(trace), self._of_epoch(trace.metadata), epochs))
        return digest(method_version(), waveforms.span_ns, parts)

    def _of_samples(self, trace: TraceSource) -> object:
        if trace.read not in self._of_readers:
            try:
                self._of_readers[trace.read] = str(trace.path), file_signature(trace.path)
            except OSError:  # The reader of an ObsPy stream holds the samples themselves.
                self._of_readers[trace.read] = content_digest(trace.read)
        return self._of_readers[trace.read]

    def _of_epoch(self, epoch: ChannelMetadata) -> str:
        if id(epoch) not in self._of_epochs:
            # An epoch that has since been closed still describes the same sensor.
            plain = replace(epoch, response=None, start_ns=None, end_ns=None)
            self._of_epochs[id(epoch)] = digest(plain, epoch.response and content_digest(epoch.response))
        return self._of_epochs[id(epoch)]
