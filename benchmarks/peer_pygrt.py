"""PyGRT's Green's functions, run by greens.py in an environment of its own: MODEL DEPTHS DISTANCES FOLDER"""

import json
import resource
import sys

import pygrt


def processor_s() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


model_file, depths_km, distances_km, folder = sys.argv[1:]
model, start_s = pygrt.PyModel1D(grn=folder, modelpath=model_file), processor_s()
model.greenfn(
    depsrc=json.loads(depths_km),
    deprcv=0.0,
    dists=json.loads(distances_km),
    nt=256,
    dt=1.0,
    keepAllFreq=True,
    gf_source=["EX", "DC"],
    nthreads=1,
    print_log=False,
)
print(json.dumps({"s": processor_s() - start_s}))
