import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth
from obspy.taup import TauPyModel

from phaselens_engine.earth import distances_azimuths_from
from phaselens_engine.earth.geodesy import FLATTENING, distance_azimuth_between


def on_ellipsoid(latitude_deg, longitude_deg):
    """Earth-centred coordinates on WGS84, from the textbook formula."""
    latitude, longitude, e2 = (
        np.radians(latitude_deg),
        np.radians(longitude_deg),
        FLATTENING * (2 - FLATTENING),
    )
    normal = 6378.137 / np.sqrt(1 - e2 * np.sin(latitude) ** 2)
    across = np.cos(latitude) * np.array([np.cos(longitude), np.sin(longitude)])
    return normal * np.append(across, (1 - e2) * np.sin(latitude))


PAIRS = [((31.456, 138.072), (34.2623, -116.92075)), ((-45, 10), (80, 15)), ((0, 179), (5, -170))]


@pytest.mark.parametrize(("source", "station"), PAIRS)
def test_distance_is_the_angle_at_the_centre_and_azimuths_are_on_the_ellipsoid(source, station):
    a, b = on_ellipsoid(*source), on_ellipsoid(*station)
    found = distance_azimuth_between(source, station)
    assert found.distance_deg == pytest.approx(np.degrees(np.arccos(a @ b / np.linalg.norm(a) / np.linalg.norm(b))))
    metres, *azimuths = gps2dist_azimuth(*source, *station)
    assert (found.distance_km, found.azimuth_deg, found.back_azimuth_deg) == pytest.approx((metres / 1000, *azimuths))


@pytest.mark.parametrize(("source", "station"), PAIRS)
def test_the_corrected_time_in_a_uniform_earth_is_the_chord_of_the_ellipsoid(uniform_sphere, source, station):
    way = distance_azimuth_between(source, station)
    arrivals = uniform_sphere.arrivals(0, [way.distance_deg], ["S"])
    corrected = arrivals.time_s + arrivals.ellipticity_s(source[0], way.azimuth_deg)
    chord = np.linalg.norm(on_ellipsoid(*source) - on_ellipsoid(*station))
    assert corrected == pytest.approx([chord / 4.5], abs=0.02)


def test_a_diffracted_wave_round_the_equator_is_late_by_the_bulge_of_the_core(iasp91):
    """The core's flattening is about 1/392, and its equator lies a third of that above its mean radius."""
    arrivals = iasp91.arrivals(10, [110, 150], ["Pdif"])
    assert np.diff(arrivals.ellipticity_s(0, 90)) == pytest.approx(np.diff(arrivals.time_s) / 392 / 3, rel=0.02)


def test_elevation_adds_the_way_through_the_top_layer(iasp91):
    arrivals = iasp91.arrivals(10, [40, 180], ["ScS", "PKPdf"])
    slant = 2 * np.cos(np.radians(arrivals.incidence_deg[0])) / 3.36
    assert arrivals.elevation_s([2, -1]) == pytest.approx([slant, -1 / 5.8])


@pytest.mark.parametrize(
    ("depth", "distance", "phase"),
    [
        (300, 60, "sP"),
        (10, 100, "SKS"),
        (600, 150, "PKIKP"),
        (50, 120, "Pdiff"),
        (100, 100, "PKKP"),
        (400, 2, "p"),
    ],
)
def test_ray_paths_follow_obspys(iasp91, depth, distance, phase):
    reference = TauPyModel("iasp91").get_ray_paths(depth, distance, [phase])[0]
    arrivals = iasp91.arrivals(depth, [distance], [phase])
    legs = arrivals.path(int(np.abs(arrivals.time_s - reference.time).argmin()))
    arc, depths = (np.concatenate([getattr(leg, name) for leg in legs]) for name in ("distance_deg", "depth_km"))
    assert (depths[0], depths[-1]) == (depth, 0)
    assert arc[-1] % 360 == pytest.approx(distance)
    expected = np.interp(np.abs(arc), np.degrees(reference.path["dist"]), reference.path["depth"])
    assert np.percentile(np.abs(depths - expected), 95) < 10
    assert depths.max() == pytest.approx(reference.path["depth"].max(), abs=3)


@pytest.mark.parametrize("source", [(0, 0), (90, 0), (-31.6, -71.7), (52, 179.9)])
def test_many_separations_at_once_are_geographiclibs(source):
    places = np.random.default_rng(0).uniform((-90, -180), (90, 360), (200, 2))
    special = [source, (-source[0], source[1] + 180), (0, 90), (-90, 0), (source[0] - 1e-4, source[1]), (0.3, 179.6)]
    places = np.vstack([places, special])
    for place, found in zip(places.tolist(), distances_azimuths_from(source, *places.T), strict=True):
        one = distance_azimuth_between(source, place)
        assert (found.distance_km, found.distance_deg) == pytest.approx((one.distance_km, one.distance_deg), abs=1e-6)
        for name in ("azimuth_deg", "back_azimuth_deg"):
            assert abs((getattr(found, name) - getattr(one, name) + 180) % 360 - 180) < 1e-5
