import json
from base64 import b64encode

import pytest

import fdsn_server
from phaselens.io.readers.formats import scan_file
from phaselens.operations import fetching
from samples import STATIONS, T0, local_inventory, open_review


@pytest.fixture
def fetch(cli, server, tmp_path):
    def run(*words):
        timeout_s = 4 if "silence" in server.faults.values() else 60
        return cli("fetch", "--service", server.url, "--out", tmp_path / "new", "--timeout", timeout_s, *words)

    return run


@pytest.mark.parametrize("which", [("--event-id", "ev1"), ("--origin", f"{T0},10,20,10")])
def test_an_event_arrives_as_an_ordinary_folder(fetch, tmp_path, which):
    status, out, _ = fetch(*which)
    assert status == 0
    assert "XX.FAR (3 of 3)" in out
    review = open_review(tmp_path / "new")
    assert (review.origin.time_ns, len(review.stations)) == (T0.ns, 3)
    assert all(channel.response for channel in review.sensor("XX.MID").channels)


@pytest.mark.parametrize("refusal", [None, 400, 501])
def test_the_agencys_picks_come_if_its_service_can_be_asked_for_them(fetch, server, tmp_path, refusal):
    server.faults = {"picks": refusal}
    status, out, _ = fetch("--event-id", "ev1")
    assert (status, "cannot be asked for its picks" in out) == (0, bool(refusal))
    assert len(open_review(tmp_path / "new").picks) == (0 if refusal else 2)


@pytest.mark.parametrize("fault", [500, 503, 429, 400, "silence", "nonsense"])
def test_a_station_that_fails_is_named_and_fetched_on_the_next_run(fetch, server, tmp_path, fault):
    server.faults = {("dataselect", "MID"): fault, ("dataselect", "FAR"): 204}
    status, out, err = fetch("--event-id", "ev1")
    assert (status, err.count("\n")) == (1, 1)
    assert "XX.MID)" in out
    assert list(open_review(tmp_path / "new").stations) == ["XX.NEAR"]
    server.faults, server.asked = {}, []
    assert fetch("--event-id", "ev1")[0] == 0
    assert server.asked == [(kind, code) for code in ("MID", "FAR") for kind in ("dataselect", "station")]


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ({("event", "ev1"): 204}, "no event with the id"),
        ({("station", "*"): 204}, "no such station"),
        ({("event", "ev1"): 500}, "failed"),
    ],
)
def test_nothing_to_fetch_is_one_clear_line_and_leaves_the_folder_usable(fetch, server, faults, cause):
    server.faults = faults
    status, _, err = fetch("--event-id", "ev1")
    assert (status, err.count("\n")) == (1, 1)
    assert cause in err
    server.faults = {}
    assert fetch("--event-id", "ev1", "--max-stations", 1)[0] == 0


def test_a_folder_is_not_mixed_with_another_fetch(fetch):
    fetch("--event-id", "ev1")
    assert "other choices" in fetch("--event-id", "ev2")[2]


@pytest.mark.parametrize("status", [401, 403])
def test_restricted_data_are_missing_and_no_failure(fetch, server, tmp_path, status):
    server.faults = {("dataselect", "NEAR"): status}
    code, out, _ = fetch("--event-id", "ev1")
    assert (code, "restricted (XX.NEAR)" in out) == (0, True)
    assert set(open_review(tmp_path / "new").stations) == {"XX.MID", "XX.FAR"}


def test_a_closed_station_does_not_take_the_place_of_an_open_one(fetch, tmp_path, monkeypatch):
    inventory = local_inventory()
    inventory[0][0].restricted_status = "closed"
    monkeypatch.setattr(fdsn_server, "local_inventory", lambda: inventory)
    assert fetch("--event-id", "ev1", "--max-stations", 2)[0] == 0
    assert set(open_review(tmp_path / "new").stations) == {"XX.MID", "XX.FAR"}


@pytest.mark.parametrize(
    "spoil",
    [lambda data: data[:4096] + b"#STREAMERROR" * 21 + b"####", lambda data: data[:-700], lambda data: data[:-512]],
)
def test_a_broken_stream_is_fetched_again(fetch, server, tmp_path, spoil):
    server.faults = {("dataselect", "MID"): spoil}
    status, out, _ = fetch("--event-id", "ev1")
    assert (status, "cut short (XX.MID)" in out) == (1, True)
    server.faults = {}
    assert fetch("--event-id", "ev1")[0] == 0
    assert len(open_review(tmp_path / "new").sensor("XX.MID").channels) == 3


@pytest.mark.parametrize("status", [204, 404])
def test_no_data_is_said_and_asked_for_again(fetch, server, tmp_path, status):
    server.faults = {("dataselect", code): status for code in STATIONS}
    code, out, err = fetch("--event-id", "ev1")
    assert (code, "Done" in out, "gave no waveforms" in err, "failed" in err) == (1, False, True, False)
    server.faults = {("dataselect", "FAR"): status}
    assert fetch("--event-id", "ev1")[0] == 0
    assert len(open_review(tmp_path / "new").stations) == 2


def test_a_station_with_no_data_gives_way_to_another(fetch, server, tmp_path):
    server.faults = {("dataselect", "NEAR"): 204}
    assert fetch("--event-id", "ev1", "--max-stations", 2)[0] == 0
    assert set(open_review(tmp_path / "new").stations) == {"XX.MID", "XX.FAR"}


@pytest.mark.parametrize("status", [429, 503])
def test_a_service_that_asks_for_a_wait_gets_it(fetch, server, status):
    server.faults = {("dataselect", "NEAR"): [(status, "1")]}
    assert fetch("--event-id", "ev1")[0] == 0
    first = server.asked.index(("dataselect", "NEAR"))
    assert (server.asked[first + 1], server.asked_at[first + 1] - server.asked_at[first] >= 1) == (
        server.asked[first],
        True,
    )


def test_a_long_wait_ends_the_fetch(fetch, server):
    server.faults = {("dataselect", "NEAR"): (429, "3600")}
    status, out, _ = fetch("--event-id", "ev1")
    assert (status, "60 min" in out, server.asked[-1]) == (1, True, ("dataselect", "NEAR"))


def test_a_mistyped_channel_can_be_corrected(fetch):
    assert fetch("--event-id", "ev1", "--channel", "oops")[0] == 1
    assert fetch("--event-id", "ev1", "--channel", "HH?")[0] == 0


def test_python_fetches_what_the_command_does(fetch, server, tmp_path):
    server.faults = {("dataselect", "MID"): 500}
    result = fetching.fetch(tmp_path / "python", event_id="ev1", service=server.url)
    assert (result.failed, result.notes[0].subject, fetch("--event-id", "ev1")[0]) == (1, "XX.MID", 1)
    ours, theirs = (
        {path.name: path.read_bytes() for path in folder.glob("waveforms/*")}
        for folder in (result.folder, tmp_path / "new")
    )
    assert (sorted(ours), ours) == (["XX.FAR.mseed", "XX.NEAR.mseed"], theirs)


def test_a_fetch_by_origin_that_an_earlier_release_began_is_resumed(fetch, server, tmp_path):
    origin = {"time_ns": T0.ns, "latitude": 10.0, "longitude": 20.0, "depth_km": 10.0}
    request = {"event_id": "", "origin": origin, "service": server.url, "event_service": "", "networks": "*"}
    request |= {"stations": "*", "channels": "BH?,HH?", "radius_deg": None, "most_stations": 30}
    (tmp_path / "new" / "phaselens-review").mkdir(parents=True)
    (tmp_path / "new" / ".fetch.json").write_text(json.dumps({"phaselens_fetch": 1, "request": request, "empty": []}))
    assert fetch("--origin", f"{T0},10,20,10")[0] == 0
    [source] = scan_file(tmp_path / "new" / "event.xml").events
    assert (source.origin.time_ns, source.is_our_export) == (T0.ns, False)


@pytest.fixture
def second_server():
    running = fdsn_server.Server()
    yield running
    running.stop()


def test_requests_go_through_the_systems_proxy(fetch, server, second_server, monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.setenv("http_proxy", second_server.url.replace("://", "://me:p%40ss@"))
    assert fetch("--event-id", "ev1", "--max-stations", 1)[0] == 0
    assert (server.asked, second_server.proxy_logins) == ([], {"Basic " + b64encode(b"me:p@ss").decode()})


def test_a_redirect_is_followed(fetch, server, second_server):
    server.faults = {("dataselect", "NEAR"): second_server.url}
    assert fetch("--event-id", "ev1", "--max-stations", 1)[0] == 0
    assert second_server.asked == [("dataselect", "NEAR")]


def test_an_answer_shorter_than_its_stated_length_is_cut_short(fetch, server):
    server.faults = {("event", "ev1"): "short"}
    assert "cut short" in fetch("--event-id", "ev1")[2]
