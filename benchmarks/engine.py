"""The engine beside ObsPy's TauP and Pyrocko's cake: python benchmarks/engine.py"""

import compileall
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import peers
from obspy.taup import TauPyModel

import phaselens_engine
from phaselens_engine import EarthModel, load_model
from phaselens_engine.source.location.forward import Hypocentre, PickArrays
from phaselens_engine.source.location.locator import locate

PHASES = "P,pP,sP,PcP,PP,PPP,S,sS,ScS,SS,SSS,SKS,PS,SP,PKP,PKIKP,PKiKP,Pdiff,Sdiff,ScP"
DISTANCES = np.linspace(1, 179, 1000)
RNG = np.random.default_rng(0)


def side_by_side(*jobs: Callable[[float], object], rounds: int = 25) -> list[float]:
    """Median times. The jobs take turns, so that a busy machine slows them alike; every run has a new depth."""
    times = [[] for _ in jobs]
    for _ in range(rounds):
        for job, taken in zip(jobs, times, strict=True):
            deadline = time.perf_counter() + 0.05
            while (start := time.perf_counter()) < deadline:
                job(RNG.uniform(1, 700))
                taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def in_new_process(setup: str, timed: str) -> float:
    code = f"import time; {setup}; start = time.perf_counter(); {timed}; print(time.perf_counter() - start)"
    return statistics.median(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(7))


def relocation(model: EarthModel, taup: TauPyModel) -> Callable[[float], object]:
    """P and S at 25 regional stations, with fresh noise each time, started 10 km away and 5 km too deep."""
    distances, azimuths = np.linspace(0.2, 8, 25).repeat(2), (2.4 * np.arange(25)).repeat(2)
    names = ["P", "S"] * 25
    times = np.array(
        [taup.get_travel_times(15, d, [n, n.lower()])[0].time for d, n in zip(distances, names, strict=True)]
    )
    places = distances * np.cos(azimuths) * 1.0067, distances * np.sin(azimuths), np.zeros(50)

    def relocate(_: float) -> object:
        readings = PickArrays(names, times + RNG.normal(0, 0.2, 50), *places, np.full(50, np.nan), np.ones(50))
        return locate(model, readings, Hypocentre(0, 0.09, 0, RNG.uniform(19, 21)), None)

    return relocate


def main() -> None:
    ours, theirs, phases = load_model("iasp91"), TauPyModel("iasp91"), PHASES.split(",")
    peers.ensure("pyrocko")
    cake = peers.measure(peers.PYTHON, "peer_cake.py", PHASES)
    # ObsPy does 10 of the 1,000 distances, at one depth.
    many_s, one_s, *our_s = side_by_side(
        lambda z: [theirs.get_travel_times(z, distance, phases) for distance in DISTANCES[50::100]],
        lambda z: theirs.get_travel_times(z, 57, phases),
        lambda z: ours.arrivals(z, DISTANCES, phases),
        lambda z: ours.arrivals(z, DISTANCES, phases, amplitudes=True),
        lambda z: ours.arrivals(z, [57], phases),
    )
    rows = [("Job", "Phaselens", "ObsPy", "cake", "Times ObsPy's rate")]
    jobs = (
        ("1,000 distances, 20 phases", 100 * many_s, f"{cake['thousand']:.3g} s"),
        ("The same with amplitudes, against times alone", 100 * many_s, ""),
        ("One distance, 20 phases", one_s, f"{cake['one']:.3g} s"),
    )
    for (job, peer_s, cake_text), seconds in zip(jobs, our_s, strict=True):
        rows.append((job, f"{seconds * 1e3:.1f} ms", f"{peer_s:.3g} s", cake_text, f"{peer_s / seconds:,.0f}"))

    located_s, call_s = side_by_side(relocation(ours, theirs), lambda z: theirs.get_travel_times(z, 57, phases))
    job = "Relocate from 50 picks; against one call for 20 phases"
    rows.append((job, f"{located_s * 1e3:.0f} ms", f"{call_s:.3g} s", "", f"{call_s / located_s:.1f}"))

    # An installed package has its bytecode compiled, and a checkout may not.
    compileall.compile_dir(Path(phaselens_engine.__file__).parent, quiet=1)
    import_s = in_new_process("pass", "import obspy.taup")
    load_s = in_new_process("pass", "from phaselens_engine import load_model; load_model('iasp91')")
    job = "Import, with numpy, and load iasp91; against `import obspy.taup`"
    rows.append((job, f"{load_s * 1e3:.0f} ms", f"{import_s:.3g} s", "", f"{import_s / load_s:.1f}"))
    peers.print_table(rows)


if __name__ == "__main__":
    main()
