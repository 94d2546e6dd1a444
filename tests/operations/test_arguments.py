"""The public functions take the same arguments in the same way, and name a mistake in them."""

import inspect
import pickle
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

import phaselens
from samples import T0, local_event, local_inventory, local_stream, saved, write_local

CRUST = "top_km vp vs\n0 5.8 3.36\n30 8.0 4.5\n"
OPERATIONS = ["autopick", "bulletin", "check", "fit", "focal_mechanisms", "identify", "inspect", "locate"]
OPERATIONS += ["magnitude", "synthetics"]


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return phaselens.read(write_local(tmp_path_factory.mktemp("quake"), picks="manual"))


@pytest.mark.parametrize("name", [*OPERATIONS, "plot", "corrections", "detect"])
def test_the_data_come_first_and_in_one_order(name):
    parameters = inspect.signature(getattr(phaselens, name)).parameters.values()
    first, *others = (one.name for one in parameters if one.kind is one.POSITIONAL_OR_KEYWORD)
    assert first == ("events" if name in ("corrections", "detect") else "event")
    assert others in (["stations", "model"], ["stations", "waveforms", "model"])


@pytest.mark.parametrize("name", OPERATIONS)
def test_every_operation_says_what_to_give_in_place_of_a_catalog(data, name):
    with pytest.raises(TypeError, match=rf"{name}\(event, .* data.catalog\[0\], not Catalog"):
        getattr(phaselens, name)(data.catalog, data.stations)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: phaselens.locate(local_event(), d.stations), "ObsPy's Event; phaselens.read converts"),
        (lambda d: phaselens.locate(d.catalog[0], local_inventory()), "stations must .* ObsPy's Inventory"),
        (lambda d: phaselens.autopick(d.catalog[0], d.stations, local_stream()), "waveforms must .* ObsPy's Stream"),
        (lambda d: phaselens.locate(d.stations, d.catalog[0]), "event must be an Event"),
        (lambda d: phaselens.locate(d.catalog[0], d.stations, d.waveforms), "model must .* not Waveforms"),
        (lambda d: phaselens.magnitude(d.catalog[0], d.stations, d.model), "waveforms must be"),
        (lambda d: phaselens.locate(phaselens.inspect(d.catalog[0], d.stations), d.stations), "give its `event`"),
        (lambda d: phaselens.corrections(local_event(), d.stations), "events must .* ObsPy's Event"),
        (lambda d: phaselens.detect(d.waveforms, d.stations, d.waveforms), "events must .* not Waveforms"),
        (lambda d: phaselens.detect(d.catalog, d.stations, d.waveforms, start=1.5e9), "start must .* not float"),
        (lambda d: phaselens.write("located.xml", d.catalog), "events must .* not str"),
        (lambda d: phaselens.read(*d.files, origin=(0, 10, 20, 5)), "origin must .* not tuple"),
    ],
)
def test_a_wrong_type_is_named(data, call, message):
    with pytest.raises(TypeError, match=message):
        call(data)


@pytest.mark.parametrize("options", [{"event": 9}, {"event": "2001-01-01"}, {"status": "reviewed"}, {"out": __file__}])
def test_an_error_in_python_names_no_flag(data, options):
    with pytest.raises(phaselens.InputError) as raised:
        phaselens.read(*data.files, **options)
    assert "--" not in str(raised.value)


def test_a_time_may_have_any_usual_form(data):
    def residual_s(time):
        result = phaselens.identify(data.catalog[0], data.stations, data.waveforms, station="NEAR", time=time)
        return result.identification.candidates[0].residual_s

    onset = T0 + 4.15
    elsewhere = onset.datetime.replace(tzinfo=UTC).astimezone(timezone(timedelta(hours=9)))
    forms = [onset, onset.datetime, elsewhere, np.datetime64(onset.datetime), onset.ns, np.int64(onset.ns)]
    assert set(map(residual_s, forms)) == {residual_s(str(onset))}
    with pytest.raises(phaselens.InputError, match="time is NaT"):
        residual_s(np.datetime64("NaT"))
    assert phaselens.read(*data.files, event=datetime(2020, 3, 4, 5, 6)).catalog == data.catalog


def test_picks_without_predictions_keep_within_start_and_end():
    data = phaselens.read(local_stream())

    def stations(**limits):
        picks = phaselens.autopick(data.catalog[0], data.stations, data.waveforms, **limits).picks
        return {pick.channel.station for pick in picks if pick.phase == "P" and pick.time_ns < (T0 + 5).ns}

    assert (stations(), stations(end=T0 + 5), stations(start=T0 + 5)) == ({"NEAR"}, {"NEAR"}, set())


def test_a_model_may_be_a_path(data, tmp_path):
    saved(path := tmp_path / "crust.txt", CRUST)
    located = phaselens.locate(data.catalog[0], data.stations, path)
    assert located.origin.quality.model == "crust.txt"
    assert phaselens.write(located.event, tmp_path / "located.xml", model=path) == ()


@pytest.mark.parametrize("has_model_file", [False, True])
def test_the_default_model_gives_way_to_the_one_that_located_the_event(tmp_path, has_model_file):
    folder = write_local(tmp_path / "quake", picks="manual")
    if has_model_file:
        saved(folder / "crust.txt", CRUST)
    data = pickle.loads(pickle.dumps(phaselens.read(folder)))
    event = phaselens.locate(data.catalog[0], data.stations, "ak135").event
    given, left_out = (phaselens.locate(event, data.stations, model) for model in (data.model, None))
    assert (given.summary, given.notes, given.origin.quality.model) == (left_out.summary, left_out.notes, "ak135")
    assert phaselens.write(event, tmp_path / "located.xml", model=data.model) == ()
    chosen = phaselens.read(folder, model="iasp91").model
    assert phaselens.locate(event, data.stations, chosen).origin.quality.model == "iasp91"


def test_the_default_model_serves_an_event_from_elsewhere_that_has_none(data, tmp_path):
    saved(write_local(tmp_path) / "crust.txt", CRUST)
    model = phaselens.read(tmp_path).model
    assert phaselens.locate(data.catalog[0], data.stations, model).origin.quality.model == "crust.txt"
    assert len(phaselens.times(5, 0.5, ["Pg"], model)["time_s"]) == 1
