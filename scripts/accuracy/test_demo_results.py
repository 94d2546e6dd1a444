"""The results on the demos, against the values from which the demos were made."""

import numpy as np
import pytest

import phaselens
from phaselens.io.demo import local_network, teleseism
from phaselens_engine import load_model
from phaselens_engine.amplitudes import moment_tensor
from phaselens_engine.earth import distance_azimuth_between

TO_THE_SOURCE = distance_azimuth_between(
    (teleseism.SITE.latitude, teleseism.SITE.longitude), (teleseism.ORIGIN.latitude, teleseism.ORIGIN.longitude)
)


def test_the_single_station_gives_the_distance_and_the_depth():
    data = phaselens.read("demo-station")
    best = phaselens.fit_phases(data.catalog[0], data.stations, data.waveforms).hypotheses[0]
    assert best.distance_deg == pytest.approx(TO_THE_SOURCE.distance_deg, abs=1)
    assert best.depth_km == pytest.approx(teleseism.ORIGIN.depth_km, abs=10)


def test_the_array_gives_the_slowness_and_the_back_azimuth():
    data = phaselens.read("demo-array")
    beam = phaselens.beam(data.catalog[0], data.stations, data.waveforms, time="2000-03-01T12:09:51")
    ray = load_model().arrivals(teleseism.ORIGIN.depth_km, [TO_THE_SOURCE.distance_deg], ["P"])
    print(f"true: {ray.slowness_s_per_deg[0]:.2f} s/°, {TO_THE_SOURCE.azimuth_deg:.1f}°")
    assert beam.slowness_s_per_deg == pytest.approx(ray.slowness_s_per_deg[0], abs=0.2)
    assert beam.back_azimuth_deg == pytest.approx(TO_THE_SOURCE.azimuth_deg, abs=2)


def test_the_distant_demo_gives_the_tensor_and_has_no_faulty_station():
    data = phaselens.read("demo", event=1)
    result = phaselens.fit(data.catalog[0], data.stations, data.waveforms)
    tensors = [moment_tensor(values) for values in (result.event.mechanism.values, teleseism.MECHANISM)]
    assert np.vdot(*tensors) / np.prod(np.linalg.norm(tensors, axis=(1, 2))) > 0.97
    assert result.fit.depth_range_km[0] < teleseism.ORIGIN.depth_km < result.fit.depth_range_km[1]
    assert phaselens.check(result.event, data.stations, data.waveforms).faults == ()


def test_the_catalogue_gives_the_stations_delays_and_amplifications():
    data, sites = phaselens.read("demo-catalogue"), local_network.SITES
    delays_s = phaselens.calibrate(data.catalog, data.stations).correction_table()["p_s"]
    assert delays_s - delays_s.mean() == pytest.approx([site.p_delay_s for site in sites], abs=0.04)
    terms = phaselens.ml_terms(data.catalog, data.stations, data.waveforms).table["term"]
    assert -terms == pytest.approx([site.ml_excess for site in sites], abs=0.04)


def test_the_first_motions_of_the_catalogue_are_those_of_its_records():
    data = phaselens.read("demo-catalogue")
    agreements = []
    for event in data.catalog[:20]:
        stated = {pick.channel.station: pick.polarity for pick in event.picks if pick.polarity}
        bare = event.edited(remove=event.picks)
        for pick in phaselens.autopick(bare, data.stations, data.waveforms).picks:
            if pick.polarity in ("positive", "negative") and pick.channel.station in stated:
                agreements.append(pick.polarity == stated[pick.channel.station])
    assert len(agreements) > 60
    assert np.mean(agreements) > 0.95
