"""The public Python interface, used as a script would."""

import doctest
import inspect
import pickle
import subprocess
import sys
from dataclasses import FrozenInstanceError, replace

import numpy as np
import obspy
import pytest

import phaselens
from phaselens.cli.main import COMMANDS
from samples import STATIONS, T0, local_event, local_inventory, local_stream, onsets_s, pick_times, write_local

FUNCTIONS = [name for name in phaselens.__all__ if name.islower()]

SCRIPT = """
import pickle, sys
import phaselens

data = phaselens.read("quake/")
data.catalog, data.stations, data.waveforms, data.model, data.notes
result = phaselens.locate(data.catalog[0], data.stations, data.model)
data.catalog.event_table(), data.catalog.pick_table()
phaselens.write([result.event], "located.xml")
result.event.to_obspy(), result.notes
assert pickle.loads(pickle.dumps(result)) == result
print(any(name.startswith(("PySide6", "pyqtgraph")) for name in sys.modules))
"""


def test_a_script_reads_locates_and_writes_without_qt(tmp_path):
    write_local(tmp_path / "quake", picks="manual")
    printed = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert printed.stdout.split()[-1] == "False"
    origin = obspy.read_events(str(tmp_path / "located.xml"))[0].preferred_origin()
    assert (origin.latitude, origin.longitude, len(origin.arrivals)) == pytest.approx((10, 20, 6), abs=0.01)
    assert sorted(path.name for path in (tmp_path / "quake").iterdir()) == [
        "event.xml",
        "records.mseed",
        "stations.xml",
    ]


def test_every_command_that_computes_has_a_function_of_its_name():
    assert {name.replace("-", "_") for name in COMMANDS} - {"demo", "settings", "desktop", "export"} <= set(FUNCTIONS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_every_argument_and_has_an_example(name):
    function = getattr(phaselens, name)
    text = inspect.getdoc(function)
    assert [part for part in ("Args:", "Returns:", "Raises:", "Examples:") if part not in text] == []
    assert [argument for argument in inspect.signature(function).parameters if f"{argument}:" not in text] == []


@pytest.mark.parametrize("name", [name for name in phaselens.__all__ if ">>>" in getattr(phaselens, name).__doc__])
def test_the_example_in_a_docstring_runs(name, tmp_path, monkeypatch, qapp):
    public = getattr(phaselens, name)
    monkeypatch.chdir(tmp_path)
    names = {**vars(sys.modules[public.__module__]), "phaselens": phaselens}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(public), names, name, None, None)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0


def test_what_was_read_is_frozen_and_works_the_same_after_pickling(tmp_path):
    data = phaselens.read(write_local(tmp_path))
    copy = pickle.loads(pickle.dumps(data))
    assert (copy.catalog, list(copy.stations), copy.model) == (data.catalog, list(data.stations), data.model)
    first, second = (phaselens.autopick(d.catalog[0], d.stations, d.waveforms).picks for d in (data, copy))
    assert [pick.time_ns for pick in first] == [pick.time_ns for pick in second] != []
    for value, field in ((data.catalog, "events"), (data.catalog[0], "picks"), (data.stations, "epochs")):
        with pytest.raises(FrozenInstanceError):
            setattr(value, field, ())


def test_obspy_objects_are_picked_located_and_handed_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = phaselens.read(local_stream(), local_inventory())
    picked = phaselens.autopick(data.catalog[0], data.stations, data.waveforms)
    event = phaselens.locate(picked.event, data.stations).event.to_obspy()
    expected = {(code, phase): s for code in STATIONS for phase, s in zip("PS", onsets_s(code), strict=True)}
    assert {key: (ns - T0.ns) / 1e9 for key, ns in pick_times(event).items()} == pytest.approx(expected, abs=0.05)
    assert (event.preferred_origin().latitude, event.preferred_origin().longitude) == pytest.approx((10, 20), abs=0.02)
    assert (data.catalog[0].picks, list(tmp_path.iterdir())) == ((), [])


def test_the_tables_have_a_row_for_each_event_and_pick():
    bare = obspy.core.event.Event(picks=local_event(T0 + 7200, "automatic").picks[:2])
    catalog = phaselens.read(obspy.Catalog([local_event(picks="manual"), bare])).catalog
    events, picks = catalog.event_table(), catalog.pick_table()
    assert events["time"].astype(str).tolist() == ["2020-03-04T05:06:07.250000000", "NaT"]
    np.testing.assert_equal(
        [events[name] for name in ("depth_km", "magnitude", "picks")], [[10, np.nan], [2.5, np.nan], [6, 2]]
    )
    assert picks["event_id"].tolist() == [catalog[0].id] * 6 + [catalog[1].id] * 2
    assert (picks["station"][0], picks["phase"][1], picks["automatic"].sum()) == ("NEAR", "S", 2)
    np.testing.assert_equal(picks["residual_s"], [0] * 6 + [np.nan] * 2)
    assert catalog[1:] == phaselens.Catalog([catalog[1]])
    assert phaselens.Catalog().event_table().keys() == events.keys()


def test_an_event_changed_with_replace_is_located_and_written_as_changed(tmp_path):
    data = phaselens.read(write_local(tmp_path / "quake", picks="manual"))
    event = replace(data.catalog[0], picks=tuple(pick for pick in data.catalog[0].picks if pick.id[-5:] != "FAR/S"))
    located = phaselens.locate(event, data.stations, "ak135", fix_depth_km=10).event
    phaselens.write(located, tmp_path / "located.xml")
    [written] = obspy.read_events(str(tmp_path / "located.xml"))
    assert [len(written.picks), *(len(origin.arrivals) for origin in written.origins)] == [5, 5, 5]
    assert str(written.preferred_origin().earth_model_id).endswith("ak135")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda data: phaselens.read(), "nothing to read"),
        (lambda data: phaselens.read("no-such-folder"), "no such file"),
        (lambda data: phaselens.read(*data.files, status="done"), "no status 'done'"),
        (lambda data: phaselens.locate(data.catalog[0], data.stations, hold=["place"]), "cannot hold 'place'"),
        (lambda data: phaselens.locate(data.catalog[0], data.stations, fix_depth_km=np.nan), "number of km"),
    ],
)
def test_a_mistake_in_the_arguments_is_named(folder, call, message):
    with pytest.raises(phaselens.InputError, match=message):
        call(phaselens.read(folder))
