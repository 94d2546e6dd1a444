"""An SDS tree is dated from its samples, though most of its files are not opened."""

import numpy as np
import obspy
import pytest

from phaselens.io import dataset
from phaselens.io.readers.waveforms import sds
from phaselens.session.queue import archive
from phaselens.session.queue.session import OpenOptions, Session
from reviewing import finish, pick
from samples import T0

MIDNIGHT, DAY_S = obspy.UTCDateTime(T0.date), 86_400


def write_tree(folder, *spans_s):
    """One channel at 1 Hz, in these spans of seconds after midnight."""
    stream, header = obspy.Stream(), {"network": "XX", "station": "NEAR", "channel": "LHZ"}
    for start_s, end_s in spans_s:
        samples = np.random.default_rng(0).integers(-900, 900, end_s - start_s + 1, dtype=np.int32)
        stream += obspy.Trace(samples, header | {"starttime": MIDNIGHT + start_s})
    for day in (MIDNIGHT + number * DAY_S for number in range(20)):
        if part := stream.slice(day, day + DAY_S - 1):
            path = folder / f"{day.year}/XX/NEAR/LHZ.D/XX.NEAR..LHZ.D.{day.year}.{day.julday:03d}"
            path.parent.mkdir(parents=True, exist_ok=True)
            part.write(str(path), "MSEED")
    return folder


def seconds(spans_ns):
    return [tuple(round((time_ns - MIDNIGHT.ns) / 1e9) for time_ns in span) for span in spans_ns]


@pytest.mark.parametrize(
    "spans_s",
    [
        [(30_000, 50_000)],
        [(DAY_S - 60, 4 * DAY_S + 60)],
        [(20_000, 3 * DAY_S + 70_000), (5 * DAY_S + 9000, 8 * DAY_S + 500)],
        [(0, 3 * DAY_S + 9000), (4 * DAY_S + 80_000, 8 * DAY_S - 1)],
    ],
    ids=["part of a day", "a minute at each end", "a day missing", "an outage over midnight"],
)
def test_the_records_and_the_timeline_begin_and_end_with_the_samples(tmp_path, spans_s):
    session = Session.open([write_tree(tmp_path, *spans_s)], OpenOptions())
    assert seconds(span for _, span in session.stretches) == spans_s
    review = session.load(session.first_entry())
    assert seconds(archive.coverage(session, review)["XX.NEAR"]) == spans_s
    assert seconds([review.window_ns])[0][0] == spans_s[0][0]


def test_only_the_ends_of_a_long_archive_are_opened(tmp_path, monkeypatch):
    opened, scan_file = [], dataset.scan_file
    monkeypatch.setattr(dataset, "scan_file", lambda path: opened.append(path) or scan_file(path))
    files = sorted(write_tree(tmp_path, (20_000, 15 * DAY_S + 70_000)).glob("**/*.D.*"))
    assert len(dataset.scan([tmp_path]).traces) == len(files) == 16
    assert opened == [files[0], files[-1]]


def test_a_review_from_when_every_file_counted_as_a_day_stays_with_its_samples(tmp_path, monkeypatch):
    write_tree(tmp_path, (9000, 10_000), (DAY_S + 9000, DAY_S + 10_000))
    with monkeypatch.context() as earlier:
        earlier.setattr(dataset, "whole_days", lambda files: {path: sds._channel_day(path) for path in files})
        session = Session.open([tmp_path], OpenOptions())
        [entry], time_ns = session.dataset.entries, (MIDNIGHT + DAY_S + 9500).ns
        session.select_page(entry, time_ns)
        pick(review := session.load(entry), "NEAR", "P", (time_ns - T0.ns) // 10**6)
        finish(review)
    session = Session.open([tmp_path], OpenOptions())
    assert [[one.time_ns for one in session.load(e).event.picks] for e in session.dataset.entries] == [[], [time_ns]]
