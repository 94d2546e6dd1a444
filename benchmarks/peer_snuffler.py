"""Snuffler with 30 rows, its limit on the samples in view lifted: peer_snuffler.py FOLDER

It reads a span in seconds from each line of its input, and answers with the times of four frames.
"""

import json
import os
import sys
import time
from pathlib import Path

from pyrocko import io, pile
from pyrocko.gui import util
from pyrocko.gui.snuffler import snuffler_app

traces = [
    t for path in sorted(Path(sys.argv[1]).glob("*.mseed"))[:30] for t in io.load(str(path)) if t.channel == "BHZ"
]
app, heap = util.get_app(), pile.Pile()
heap.add_file(pile.MemTracesFile(None, traces))
window = snuffler_app.SnufflerWindow(heap, ntracks=30)
window.resize(1600, 900)
window.show()
viewer = window.get_view()
viewer.visible_length = 10**9
viewer.set_tracks_range((0, 30))

for line in sys.stdin:
    frames, span_s = [], int(line)
    for shift, share in [(0, 1), (0.25, 1), (0, 1), (0.25, 0.5)]:
        time.sleep(0.07)
        start, first = time.perf_counter(), traces[0].tmin + 300 + shift * span_s
        viewer.set_time_range(first, first + share * span_s)
        viewer.repaint()
        app.processEvents()
        frames.append(time.perf_counter() - start)
    assert len(viewer.cached_processed_traces) >= 30, "Snuffler drew no waveforms"
    print(json.dumps(frames), flush=True)
os._exit(0)
