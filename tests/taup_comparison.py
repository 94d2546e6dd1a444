"""Comparisons of a built-in model's rays with ObsPy's TauP, and of its ellipticity corrections with EllipticiPy."""

import numpy as np
from ellipticipy import ellipticity_correction
from obspy.taup import TauPyModel

from phaselens_engine import load_model

PHASES = [
    *(
        "p",
        "s",
        "P",
        "S",
        "pP",
        "sP",
        "pS",
        "sS",
        "PP",
        "SS",
        "PS",
        "SP",
        "PPP",
        "SSS",
        "PPS",
        "SSP",
        "PPPP",
        "sSS",
    ),
    *("PcP", "ScS", "PcS", "ScP", "PcPPcP", "ScSScS", "Pdiff", "Sdiff", "pPdiff"),
    *(
        "PKP",
        "PKIKP",
        "PKiKP",
        "SKS",
        "SKIKS",
        "SKP",
        "PKS",
        "SKKS",
        "PKKP",
        "SKKP",
        "SKiKP",
        "pPKP",
        "sPKIKP",
    ),
    *("PKPPKP", "PKIKPPKIKP", "SKSSKS", "PKJKP", "PKIIKP", "PvmP", "SvmS", "Pvms", "Pms"),
    *("Pv{lower}P", "Sv{upper}S", "P^{lower}P", "S^{upper}S", "P{upper}s"),
]
DISCONTINUITIES = {"iasp91": (410, 660), "ak135": (410, 660), "prem": (400, 670)}


def phases_for(name):
    upper, lower = DISCONTINUITIES[name]
    return [phase.format(upper=upper, lower=lower) for phase in PHASES]


def cases(seed, count):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        yield rng.uniform(0, rng.choice([34, 700])), rng.uniform(0, rng.choice([25, 180, 180]))


def why_obspy_lacks(model, depth, distance, asked, arrivals, row):
    """The reason for a ray of ours that ObsPy does not list under this name, or None."""
    name = arrivals.phase[row]
    if asked in ("P", "S") and (name.endswith("dif") or arrivals.takeoff_deg[row] > 90):
        return "P and S include the up-going and the diffracted ray"
    if name.endswith("df") and "I" not in asked:
        return "a plain K includes the branch through the inner core"
    if asked == "PKJKP" and abs(arrivals.slowness_s_per_deg[row]) > 1.9:
        return "ObsPy stops J legs where P, not S, can no longer enter the inner core"
    nearby = model.arrivals(depth, np.clip([distance - 0.3, distance + 0.3], 0, 180), [asked])
    if np.bincount(nearby.distance_index, minlength=2).min() < len(arrivals):
        return "ObsPy's coarser sampling cuts off the tip of a caustic"
    return None


def check_rays(name):
    ours, theirs, phases = load_model(name), TauPyModel(name), phases_for(name)
    compared = set()
    for depth, distance in cases(seed=list(DISCONTINUITIES).index(name), count=25):
        reference = theirs.get_travel_times(depth, distance, phases)
        for phase in phases:
            times = np.array([arrival.time for arrival in reference if arrival.name == phase])
            arrivals = ours.arrivals(depth, [distance], [phase])
            close = np.abs(arrivals.time_s[:, None] - times) <= 0.05
            assert close.any(axis=0).all(), (phase, depth, distance, times, arrivals.time_s)
            for row in np.flatnonzero(~close.any(axis=1)):
                assert why_obspy_lacks(ours, depth, distance, phase, arrivals, row), (phase, depth, distance)
            compared |= {phase} if len(times) else set()
    assert len(compared) >= 40


def check_ellipticity(name):
    ours, theirs, rng = load_model(name), TauPyModel(name), np.random.default_rng(7)
    # EllipticiPy leaves out the stretch along the core, so test_geometry.py checks diffracted waves.
    phases = [phase for phase in phases_for(name) if "diff" not in phase]
    differences = []
    for depth, distance in cases(seed=11, count=4):
        latitude, azimuth = rng.uniform(-90, 90), rng.uniform(0, 360)
        for reference in theirs.get_ray_paths(depth, distance, phases):
            arrivals = ours.arrivals(depth, [distance], [reference.name])
            slowness = np.abs(arrivals.slowness_s_per_deg)
            row = (
                np.abs(arrivals.time_s - reference.time) + np.abs(slowness - reference.ray_param_sec_degree)
            ).argmin()
            # It wants the azimuth at which the ray sets out, not that of the station.
            heading = azimuth + 180 * (arrivals.slowness_s_per_deg[row] < 0)
            expected = ellipticity_correction(reference, azimuth=heading % 360, source_latitude=latitude)
            differences.append(arrivals.ellipticity_s(latitude, azimuth)[row] - expected)
    assert len(differences) > 100
    assert np.abs(differences).max() < 0.05
