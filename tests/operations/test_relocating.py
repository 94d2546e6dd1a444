"""Double-difference relocation, on events whose times are from circular rays, or from ObsPy's TauP."""

import pickle
from dataclasses import replace

import numpy as np
import obspy
import pytest
from obspy.geodetics import gps2dist_azimuth
from obspy.taup import TauPyModel

import phaselens
from generated_catalogues import write_fault
from phaselens import ChannelId, Event, Origin, Pick
from phaselens.core.differential_times import DifferentialTimes, indices_among
from phaselens.core.events.out_of_date import out_of_date
from relocation_scores import local_km, pair_error_m, positions_of

S = 1_000_000_000
START_NS = 1_600_000_000 * S
PLACES_KM = [(3, -2), (18, 5), (-6, 21), (-24, -4), (2, -27), (30, 30), (-33, 19), (14, -14)]
CRUST = "top_km vp vs\n0 6.0 3.5\n40 8.0 4.6\n"


@pytest.fixture(scope="module")
def fault(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fault")
    truth = write_fault(folder, 2, 45, with_correlations=True)
    data = phaselens.read(folder)
    return (
        folder,
        data,
        truth,
        phaselens.relocate(data.catalog, data.stations, differential_times=data.differential_times),
    )


class Network:
    """Eight stations on a uniform crust, in which rays are straight. Positions are in km north, east and down."""

    def __init__(self, folder, centre=(40.0, 30.0)):
        self.centre, self.model = centre, folder / "crust.txt"
        self.model.write_text(CRUST)
        rows = "".join("XX,S{},{},{},0\n".format(n, *self.geographic(at)) for n, at in enumerate(PLACES_KM))
        (folder / "stations.csv").write_text(f"network,station,latitude,longitude,elevation_m\n{rows}")
        (folder / "origin.csv").write_text("time,latitude,longitude,depth_km\n2020-01-01T00:00:00,0,0,5\n")
        self.stations = phaselens.read(folder).stations

    def geographic(self, at):
        longitude = self.centre[1] + at[1] / (111.4 * np.cos(np.radians(self.centre[0])))
        return self.centre[0] + at[0] / 111.0, (longitude + 180) % 360 - 180

    def distance_km(self, at, place):
        return gps2dist_azimuth(*self.geographic(at), *self.geographic(place))[0] / 1000

    def travel_s(self, at, place, phase):
        return np.hypot(self.distance_km(at, place), at[2]) / {"P": 6.0, "S": 3.5}[phase]

    def event(self, number, at, listed_at=None, stations=range(8), phases="PS"):
        """Each station has a large delay of its own, which no single location could allow for."""
        time_ns, listed_at = START_NS + number * 3600 * S, at if listed_at is None else listed_at
        picks = [
            Pick(f"p{number}/{n}{phase}", ChannelId("XX", f"S{n}", "", "HHZ"), phase, time_ns + round(seconds * S))
            for n in stations
            for phase in phases
            for seconds in [self.travel_s(at, PLACES_KM[n], phase) + 0.1 * np.sin(3 * n)]
        ]
        origin = Origin(time_ns, *self.geographic(listed_at), listed_at[2], id=f"smi:local/o{number}", created_ns=1)
        return Event(f"smi:local/e{number}", tuple(picks), (origin,))

    def cluster(self, count=8, centre=(0, 0, 6), first=0, **keywords):
        rng = np.random.default_rng(first)
        true_km, error_km = centre + rng.normal(0, 0.2, (count, 3)), rng.normal(0, 0.4, (count, 3))
        listed_km = true_km + error_km - error_km.mean(axis=0)
        return [self.event(first + n, true_km[n], listed_km[n], **keywords) for n in range(count)], true_km

    def relocate(self, events, **keywords):
        return phaselens.relocate(events, self.stations, self.model, **keywords)

    def worst_error_m(self, events, true_km):
        positions = positions_of(events)
        positions[:, 1] = (positions[:, 1] - self.centre[1] + 180) % 360 - 180
        error_km = local_km(positions, np.array([self.centre[0], 0, 0])) - true_km
        return 1000 * np.linalg.norm(error_km - np.median(error_km, axis=0), axis=1).max()


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return Network(tmp_path_factory.mktemp("network"))


def test_correlation_times_turn_a_cloud_into_a_fault_in_spite_of_cycle_skips(fault):
    _, data, truth, result = fault
    from_picks = phaselens.relocate(data.catalog, data.stations)
    listed_m, picked_m, correlated_m = (
        pair_error_m(c, truth) for c in (data.catalog, from_picks.catalog, result.catalog)
    )
    assert picked_m < listed_m / 2
    assert correlated_m < min(30, picked_m / 5)
    assert "outlying times left out" in result.summary
    sizes_km = [np.median([e.origin.quality.ellipse.major_km for e in r.catalog]) for r in (from_picks, result)]
    assert sizes_km[1] < sizes_km[0] / 5


def test_the_new_origin_stands_beside_the_old_and_is_out_of_date_once_a_pick_moves(fault):
    _, data, _, result = fault
    before, after = data.catalog[0], pickle.loads(pickle.dumps(result)).catalog[0]
    assert after.origins == (*before.origins, after.origin)
    assert (after.origin.quality.method, after.status, after.picks) == ("double difference", "new", before.picks)
    assert {arrival.pick_id for arrival in after.origin.arrivals} == {pick.id for pick in after.picks}
    assert not out_of_date(after, data.model)
    moved = after.edited([replace(after.picks[0], time_ns=after.picks[0].time_ns + S // 10)])
    assert after.origin.id in out_of_date(moved)


def test_the_correlation_times_serve_without_any_picks(fault):
    _, data, truth, _ = fault
    bare = [event.edited(remove=event.picks) for event in data.catalog]
    result = phaselens.relocate(bare, data.stations, differential_times=data.differential_times)
    linked = [index for index, event in enumerate(bare) if event.id in result.clusters]
    assert len(linked) > 40
    assert pair_error_m([result.catalog[index] for index in linked], truth[linked]) < 50


def test_correlation_times_that_count_from_other_origin_times_give_the_same_fault(fault):
    _, data, truth, _ = fault
    times = data.differential_times
    late_ns = np.random.default_rng(0).integers(-S // 3, S // 3, len(times.event_ids))
    times = replace(times, difference_ns=times.difference_ns + late_ns[times.first] - late_ns[times.second])
    assert pair_error_m(phaselens.relocate(data.catalog, data.stations, differential_times=times).catalog, truth) < 30


def test_the_command_writes_every_event_with_the_origins_that_python_gives(fault, cli, tmp_path):
    folder, _, _, result = fault
    (tmp_path / "lone.pha").write_text("# 2021 1 1 0 0 0.0 10.0 10.0 5.0 1.0 0 0 0 999\n")
    status, output, _ = cli(
        "relocate", folder, tmp_path / "lone.pha", "--out", tmp_path / "r", "-o", tmp_path / "a.xml"
    )
    assert status == 0
    assert "45 of 46 events" in output
    assert output.endswith(": too few arrivals at known stations\n")
    *written, lone = obspy.read_events(str(tmp_path / "a.xml"))
    assert len(lone.origins) == 1
    for event, expected in zip(written, result.catalog, strict=True):
        origin = event.preferred_origin()
        assert (origin.latitude, origin.depth) == pytest.approx(
            (expected.origin.latitude, 1e3 * expected.origin.depth_km)
        )
        assert origin.origin_uncertainty.confidence_level == 90
        assert len(event.origins) == 2


@pytest.mark.parametrize("centre", [(40.0, 30.0), (-17.0, 180.0)])
def test_exact_times_give_the_true_shape_whatever_the_delays_of_the_stations(tmp_path, centre):
    network = Network(tmp_path, centre)
    events, true_km = network.cluster()
    assert network.worst_error_m(events, true_km) > 500
    assert network.worst_error_m(network.relocate(events).catalog, true_km) < 10


def test_a_wrong_pick_is_left_out_and_named(network):
    events, true_km = network.cluster()
    wrong = replace(events[3].picks[4], time_ns=events[3].picks[4].time_ns + S // 2)
    events[3] = events[3].edited([wrong])
    result = network.relocate(events)
    assert network.worst_error_m(result.catalog, true_km) < 10
    assert result.catalog[3].origin.quality.left_out == ((wrong.id, "P at S2", "outlier"),)


def test_an_event_that_starts_far_off_or_has_no_origin_joins_the_others_without_dragging_them(network):
    events, true_km = network.cluster()
    events[0] = network.event(0, true_km[0], true_km[0] + (4, -3, 6))
    events[1] = replace(events[1], origins=())
    result = network.relocate(events)
    assert network.worst_error_m(result.catalog, true_km) < 20
    assert positions_of(result.catalog)[:, 2].mean() == pytest.approx(6, abs=0.3)


def test_distant_groups_are_clusters_of_their_own_and_the_other_events_keep_their_origins(network):
    large, small = network.cluster(6)[0], network.cluster(2, (15, 15, 8), first=10)[0]
    fixed = phaselens.locate(network.event(23, (0, 0, 6)), network.stations, network.model, fix_depth_km=3).event
    others = {
        "no neighbour shares enough arrivals": network.event(20, (-20, 5, 6)),
        "too few arrivals at known stations": network.event(21, (0, 0, 6), stations=range(2)),
        "rejected": network.event(22, (0, 0, 6)).with_status("rejected"),
        "its depth is fixed": fixed,
        "no origin, and it cannot be located": Event("smi:local/empty"),
    }
    result = network.relocate([*small, *others.values(), *large])
    assert list(result.clusters.values()) == [2] * 2 + [1] * 6
    assert result.not_relocated == {event.id: reason for reason, event in others.items()}
    assert all(new is old for new, old in zip(result.catalog[2:7], others.values(), strict=True))
    assert positions_of(result.catalog[:2]).mean(axis=0) == pytest.approx(positions_of(small).mean(axis=0), abs=1e-3)


def test_no_event_is_raised_out_of_the_ground(network):
    true_km = np.array([(0.1 * n, 0, 1.0 + n) for n in range(5)])
    events = [network.event(n, at, (*at[:2], 0.3)) for n, at in enumerate(true_km)]
    assert positions_of(network.relocate(events).catalog)[:, 2].min() >= 0


def test_depths_that_the_picks_cannot_resolve_get_wide_errors(network):
    events = network.cluster(centre=(60, 70, 6), stations=range(5), phases="P")[0]
    assert min(event.origin.quality.ellipse.depth_km for event in network.relocate(events).catalog) > 1


def test_copies_of_one_event_stay_together(network):
    result = network.relocate([network.event(n, (0, 0, 6)) for n in range(3)])
    assert network.worst_error_m(result.catalog, np.tile((0, 0, 6), (3, 1))) < 1


def test_a_global_model_is_kept_where_it_fits_or_is_chosen(network, fault):
    taup, network = TauPyModel("iasp91"), pickle.loads(pickle.dumps(network))
    distances_km = np.arange(0, 50, 4.0)
    # The square of the time is nearly linear in that of the distance, and in that of the depth.
    squares = {
        phase: [taup.get_travel_times(6, km / 111.19, [phase.lower()])[0].time ** 2 for km in distances_km[[0, -1]]]
        for phase in "PS"
    }
    network.travel_s = lambda at, place, phase: np.sqrt(
        np.polyval(
            np.polyfit(distances_km[[0, -1]] ** 2, squares[phase], 1),
            network.distance_km(at, place) ** 2 + at[2] ** 2 - 36,
        )
    )
    events, true_km = network.cluster()
    result = phaselens.relocate(events, network.stations)
    assert "average crust" not in result.summary
    assert network.worst_error_m(result.catalog, true_km) < 10
    assert "average crust" not in phaselens.relocate(fault[1].catalog[:15], fault[1].stations, "iasp91").summary


def test_events_that_cannot_be_linked_are_an_error_that_says_why(network):
    with pytest.raises(
        phaselens.PreconditionError, match=r"2 events can be linked: no neighbour shares enough arrivals \(2\)"
    ):
        network.relocate([network.event(0, (0, 0, 6)), network.event(1, (20, 20, 6))])
    with pytest.raises(phaselens.PreconditionError, match=r"too few arrivals at known stations \(2\)"):
        network.relocate([network.event(n, (0, 0, 6), stations=()) for n in range(2)])
    with pytest.raises(phaselens.PreconditionError, match="No two of 1 event"):
        network.relocate([network.event(0, (0, 0, 6))])
    with pytest.raises(phaselens.InputError, match="give each event once"):
        network.relocate([network.event(0, (0, 0, 6))] * 2)


def test_correlation_times_of_other_events_are_left_out(fault):
    _, data, _, _ = fault
    times = data.differential_times
    late_ns = np.array([event.time_ns for event in data.catalog])[
        indices_among([e.id for e in data.catalog], times.event_ids)
    ]
    first, second = (times.first + 7) % len(late_ns), (times.second + 7) % len(late_ns)
    moved_ns = late_ns[first] - late_ns[second] - (late_ns[times.first] - late_ns[times.second])
    renumbered = replace(times, first=first, second=second, difference_ns=times.difference_ns + moved_ns)
    result = phaselens.relocate(data.catalog, data.stations, differential_times=renumbered)
    assert "contradict the picks" in str(result.notes[-1])
    assert (positions_of(result.catalog) == positions_of(phaselens.relocate(data.catalog, data.stations).catalog)).all()


def test_stations_that_are_misplaced_unknown_or_have_a_changed_clock_are_named(network):
    def changed(pick, number):
        late_ns = {"S1": 20 * S, "S2": S // 3 * (number % 2)}.get(pick.channel.station, 0)
        channel = replace(pick.channel, station="NEW") if pick.channel.station == "S7" else pick.channel
        return replace(pick, channel=channel, time_ns=pick.time_ns + late_ns)

    events, true_km = network.cluster()
    result = network.relocate([event.edited([changed(p, n) for p in event.picks]) for n, event in enumerate(events)])
    assert [(note.kind, note.subject) for note in result.notes] == [
        ("skipped", "NEW"),
        ("skipped", "XX.S1"),
        ("suspect", "XX.S2"),
    ]
    assert network.worst_error_m(result.catalog, true_km) < 100


def test_stations_on_the_wrong_side_of_the_earth_relocate_nothing(network, tmp_path):
    with pytest.raises(phaselens.PreconditionError, match=r"its picks do not fit its origin \(8\).*wrong coordinates"):
        phaselens.relocate(network.cluster()[0], Network(tmp_path, (40.0, -30.0)).stations)


def test_chance_correlations_between_distant_events_do_not_spoil_the_times_within_a_family(network):
    rng, (family, family_km) = np.random.default_rng(0), network.cluster()
    others_km = rng.uniform((-7, -7, 3), (7, 7, 11), (16, 3))
    true_km = np.vstack([family_km, others_km])
    events = [*family, *(network.event(8 + n, at, at + rng.normal(0, 0.3, 3)) for n, at in enumerate(others_km))]
    events = [
        e.edited([replace(pick, time_ns=pick.time_ns + round(rng.normal(0, 0.01) * S)) for pick in e.picks])
        for e in events
    ]
    rows = [(a, b, station, is_s, 0.0) for a in range(8) for b in range(a) for station in range(8) for is_s in (0, 1)]
    for a in range(8, 24):  # Two times for each pair, which are both half a period wrong.
        rows += [(a, a - 1, station, 0, rng.choice([-0.08, 0.08])) for station in rng.choice(8, 2, replace=False)]

    def arrival_ns(event, station, is_s):
        return events[event].time_ns + round(network.travel_s(true_km[event], PLACES_KM[station], "PS"[is_s]) * S)

    first, second, station, is_s, _ = map(np.array, zip(*rows, strict=True))
    times = DifferentialTimes(
        tuple(event.id for event in events),
        tuple(f"XX.S{n}" for n in range(8)),
        first,
        second,
        station,
        is_s.astype(bool),
        np.array([arrival_ns(a, *ray) - arrival_ns(b, *ray) + round(error_s * S) for a, b, *ray, error_s in rows]),
        np.ones(len(rows)),
    )
    result, from_picks = network.relocate(events, differential_times=times), network.relocate(events)
    assert not any("contradict" in note.text for note in result.notes)
    assert network.worst_error_m(result.catalog[:8], family_km) < 15
    errors_m = [network.worst_error_m(one.catalog[8:], others_km) for one in (result, from_picks)]
    assert errors_m[0] < 1.5 * errors_m[1]
