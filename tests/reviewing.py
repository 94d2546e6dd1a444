"""What tests of reviews do again and again, with no window."""

import numpy as np

from phaselens.core.events import Pick
from phaselens.session.queue import joint_edits
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.report import review_notes
from phaselens.session.tools import calls, navigation, picking
from phaselens.session.tools.magnitudes import apply_magnitude, magnitude_call
from samples import T0, local_inventory, local_stream


def ms_of(pick):
    return round((pick.time_ns - T0.ns) / 10**6)


def held(review):
    """Sorted, so that a pick which is there twice shows."""
    return sorted((pick.channel.station, pick.phase, ms_of(pick)) for pick in review.items_of_type(Pick))


def pick(review, station, phase, ms):
    navigation.select_station(review, f"XX.{station}")
    review.update_view(cursor_ns=T0.ns + ms * 10**6)
    picking.pick_phase(review, phase)


def go_to(review, station, phase):
    navigation.go_to_pick(
        review, next(p for p in review.items_of_type(Pick) if (p.channel.station, p.phase) == (station, phase))
    )


def locate(review, **options):
    """Locates as the key L does, with any of the options of `phaselens.locate`, and returns the new origin."""
    result = calls.locate_call(review)(**options)
    calls.apply_location(review, result)
    return result.origin


def autopick(review):
    """Picks as Ctrl+A does, and returns the summary."""
    result = calls.autopick_call(review)()
    review.apply("automatic picks", result.event)
    return result.summary


def measure(review):
    """Measures as the key M does, and returns the summary."""
    apply_magnitude(review, result := magnitude_call(review)())
    return result.summary


def identify(review):
    """The ranking for the arrival at the cursor."""
    return calls.identify_call(review)().identification


def finish(review):
    assert review.store.save(), review.store.problem
    review.store.close()
    return review


def every_review(*paths, **options):
    session = Session.open(paths, OpenOptions(**options))
    return [session.load(entry) for entry in session.dataset.entries]


def changes(review):
    return " ".join(note.text for note in review_notes(review) if note.kind == "changed")


def write_catalogue(path, *after_s):
    rows = "".join(f"{T0 + seconds},10,20,10\n" for seconds in after_s)
    path.write_text(f"time,latitude,longitude,depth_km\n{rows}")


def write_long_record(folder, minutes=150, quakes_s=(1200, 8900)):
    """The local earthquake again and again at these seconds after T0, in noise at 50 Hz."""
    folder.mkdir(parents=True, exist_ok=True)
    stream, rng = local_stream(), np.random.default_rng(1)
    for trace in stream:
        short, data = trace.data[::2], rng.normal(0, 10, minutes * 3000).astype(np.int32)
        for seconds in quakes_s:
            data[(seconds - 20) * 50 :][: len(short)] += short
        trace.data, trace.stats.sampling_rate, trace.stats.starttime = data, 50, T0
    stream.write(str(folder / "records.mseed"), "MSEED")
    local_inventory().write(str(folder / "stations.xml"), "STATIONXML")
    return folder


def carry_out(planner, session, review, *more):
    """An edit of several events, as the window makes it."""
    joint_edits.apply_written(session, review, joint_edits.write(session, review, planner(session, review, *more)))
