"""Sources with their times by TauP, and how far a location is from the truth."""

from dataclasses import replace
from functools import cache

import numpy as np
from ellipticipy import ellipticity_correction
from geographiclib.geodesic import Geodesic
from obspy.geodetics import gps2dist_azimuth
from obspy.taup import TauPyModel

from phaselens.operations.location.problem import location_problem
from phaselens_engine import load_model
from phaselens_engine.source.location.forward import Hypocentre, PickArrays

MODEL, SPHERE, SQUASH = load_model("iasp91"), Geodesic(6371.0, 0), (1 - 1 / 298.257223563) ** 2


CASES = {
    "local": (Hypocentre(3, 38.4, 22.0, 9), np.linspace(0.05, 0.6, 8), 3, 0.5),
    "regional": (Hypocentre(3, -43.3, 179.5, 25), np.linspace(0.5, 9, 9), 12, 2),
    "teleseismic": (Hypocentre(3, 54.9, 153.2, 600), [32, 41, 50, 58, 66, 75, 84, 125, 133, 138], 25, 5),
    "shallow teleseismic": (Hypocentre(3, -31.6, -71.7, 22), [32, 41, 50, 58, 66, 75, 84, 125, 133, 138], 25, 5),
}


def latitude(degrees, factor):
    return np.degrees(np.arctan(factor * np.tan(np.radians(degrees))))


def readings(source, distances, azimuths=None):
    taup, rows = TauPyModel("iasp91"), []
    for distance, azimuth in zip(distances, azimuths or np.arange(len(distances)) * 137.5, strict=True):
        end = SPHERE.ArcDirect(latitude(source.latitude, SQUASH), source.longitude, azimuth, distance)
        phases = {"PKP": ["PKIKP"]} if distance > 120 else {"P": ["P", "p"], "S": ["S", "s"]}
        for name, theirs in (phases | ({"pP": ["pP"]} if 45 < distance < 70 else {})).items():
            ray = taup.get_ray_paths(source.depth_km, distance, theirs)[0]
            time_s = source.time_s + ray.time + ellipticity_correction(ray, azimuth % 360, source.latitude)
            rows.append((name, time_s, latitude(end["lat2"], 1 / SQUASH), end["lon2"], 0, np.nan, 1))
    names, *columns = zip(*rows, strict=True)
    return PickArrays(names, *np.array(columns, float))


@cache
def exact(case):
    return readings(*CASES[case][:2])


def offset(found, truth):
    line = Geodesic.WGS84.Inverse(found.latitude, found.longitude, truth.latitude, truth.longitude)
    return line["s12"] / 1000, line["azi1"]


def miss_km(review, start):
    posed = location_problem(review, from_picks=start is None)
    if start is not None:
        north, east = 0.09 * np.cos(start), 0.09 * np.sin(start) / np.cos(np.radians(posed.start.latitude))
        moved = replace(posed.start, latitude=posed.start.latitude + north, longitude=posed.start.longitude + east)
        posed = replace(posed, start=moved)
    found = posed.solve().hypocentre
    return gps2dist_azimuth(found.latitude, found.longitude, review.origin.latitude, review.origin.longitude)[0] / 1000
