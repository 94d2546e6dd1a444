"""Pyrocko's cake on the job of engine.py. It has no iasp91, so it gets ak135."""

import json
import sys
import time

import numpy as np
from pyrocko import cake

SPELLINGS = {"PKiKP": ["P(cmb)Pv(icb)p(cmb)p"], "Pdiff": ["Pv_(cmb)p"], "Sdiff": ["Sv_(cmb)s"]}

phases = [
    phase
    for name in sys.argv[1].split(",")
    for phase in (map(cake.PhaseDef, SPELLINGS[name]) if name in SPELLINGS else cake.PhaseDef.classic(name))
]
model, seconds = cake.load_model("ak135-f-continental.m"), {}
for job, depth_m, distances in (("one", 123_400, [57.0]), ("thousand", 234_500, np.linspace(1, 179, 1000))):
    start = time.perf_counter()
    model.arrivals(distances, phases=phases, zstart=depth_m)
    seconds[job] = time.perf_counter() - start
print(json.dumps(seconds))
