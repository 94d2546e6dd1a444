"""30 PlotDataItems with peak downsampling and clipping, and ObsPy's filter: peer_pyqtgraph.py FOLDER"""

import json
import statistics
import sys
import time

import obspy
import pyqtgraph as pg

stream = obspy.read(f"{sys.argv[1]}/*.mseed")
app, plot = pg.mkQApp(), pg.PlotWidget()
plot.resize(1600, 900)
for row, trace in enumerate(stream.select(component="Z")[:30]):
    item = plot.plot(trace.times(), trace.data / abs(trace.data).max() / 2 + row)
    item.setDownsampling(auto=True, method="peak")
    item.setClipToView(True)
plot.setYRange(-1, 30)
plot.show()

frames, filters = [], []
for start_s, length_s in [(300, 3000), (1050, 3000), (300, 3000), (1050, 1500)] * 5:
    start = time.perf_counter()
    plot.setXRange(start_s, start_s + length_s, padding=0)
    app.processEvents()
    app.processEvents()
    frames.append(time.perf_counter() - start)
for _ in range(5):
    copy, start = stream.copy(), time.perf_counter()
    copy.filter("bandpass", freqmin=0.5, freqmax=5, corners=3)
    filters.append(time.perf_counter() - start)
print(json.dumps({"long": statistics.median(frames[4:]), "filter": statistics.median(filters)}))
