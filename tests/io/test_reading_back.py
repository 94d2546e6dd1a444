"""An export says what it really lost, and an S-file comes back as it went in."""

import random
import re
import shutil
from dataclasses import replace
from pathlib import Path

import obspy
import pytest
from obspy.io.quakeml.core import _validate

from exporting import export_reviews
from phaselens.core.channels import ChannelId
from phaselens.core.events import Amplitude, Mechanism, Pick
from phaselens.core.events.picks import new_id
from phaselens.io.exports.formats import EXPORTS, format_of
from phaselens.io.readers.formats import scan_file
from phaselens.operations.location.problem import location_problem
from phaselens.operations.magnitudes.network import updated_magnitudes
from phaselens.session.tools.magnitudes import apply_magnitude
from recordings import RECORDINGS
from reviewing import every_review, locate
from samples import STATIONS, T0, local_stream, open_review, recording, saved, write_local

SAMPLES = Path(obspy.__file__).parent / "io"


def written(review, path, form):
    return " ".join(export_reviews([review], path, form))


def test_every_s_file_comes_back_as_it_was_with_nothing_to_say(tmp_path):
    recording("C_local_2013_alpine_fault")
    files = sorted(RECORDINGS.rglob("*.S[12]?????"))
    assert len(files) == 32
    for path in files:
        review = open_review(path.parent, out=tmp_path / "out")
        assert written(review, tmp_path / "back", "nordic") == ""
        assert (tmp_path / "back").read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    "name", ["dos-file.sfile", "select.out", "Sfile_no_location", "03-0345-23L.S202101", "collect.out"]
)
def test_obspys_s_files_come_back_too(tmp_path, name):
    path = SAMPLES / "nordic/tests/data" / name
    export_reviews(every_review(path, out=tmp_path), tmp_path / "back", "nordic")
    assert sorted((tmp_path / "back").read_bytes().splitlines()) == sorted(path.read_bytes().splitlines())


@pytest.mark.parametrize("event", ["1996-06-25", "2021-02-23"])
@pytest.mark.filterwarnings("ignore")
def test_only_the_lines_concerned_differ_and_they_are_complete(tmp_path, event):
    folder = recording("B_regional_norway_seisan")
    [path] = (folder / event).glob("*.S*")
    review, old = (
        open_review(folder / event, out=tmp_path, model=str(folder / "model.txt")),
        path.read_text().splitlines(),
    )

    def changed():
        written(review, tmp_path / "back", "nordic")
        new = [line for line in (tmp_path / "back").read_text().splitlines() if not line.startswith(" Origin note: ")]
        return [(a, b) for a, b in zip(old, new, strict=True) if a != b]

    first = min((pick for pick in review.items_of_type(Pick) if pick.phase == "P"), key=lambda pick: pick.time_ns)
    review.edit("polarity", put=[replace(first, polarity="negative")])
    (id_line, _), (before, after) = changed()
    assert (id_line[79], [b for a, b in zip(before, after, strict=True) if a != b]) == ("I", ["D"])
    review.edit("move", put=[replace(review.items[first.id], time_ns=first.time_ns + 10**8)])
    solution = locate(review, force=True)
    assert {before[79] for before, _ in changed()} == {"1", "E", "I", " "}
    assert sum(a[:56] != b[:56] for a, b in changed() if a[79] == " ") == 1
    [theirs] = obspy.read_events(tmp_path / "back")
    origin, quality = theirs.origins[0], solution.quality
    assert (origin.latitude, origin.depth / 1000) == pytest.approx(
        (solution.hypocentre.latitude, solution.hypocentre.depth_km), abs=0.051
    )
    assert (origin.quality.standard_error, origin.quality.azimuthal_gap) == pytest.approx(
        (quality.rms_s, round(quality.gap_deg)), abs=0.05
    )
    residuals = sorted(arrival.time_residual for arrival in origin.arrivals if arrival.time_residual is not None)
    assert residuals == pytest.approx(sorted(use.residual_s for use in quality.arrivals), abs=0.051)


@pytest.mark.parametrize(("form", "heading"), [("nordic1", "IPHASW"), ("nordic2", "NTLO")])
@pytest.mark.filterwarnings("ignore")
def test_either_dialect_can_be_asked_for(tmp_path, form, heading):
    for path in (SAMPLES / "nordic/tests/data" / name for name in ("01-0411-15L.S201309", "03-0345-23L.S202101")):
        written(open_review(path, out=tmp_path), tmp_path / "back", form)
        before, after = (obspy.read_events(file)[0] for file in (path, tmp_path / "back"))
        assert heading in (tmp_path / "back").read_text()
        assert {(p.phase_hint, p.time.ns, p.backazimuth) for p in before.picks} == {
            (p.phase_hint, p.time.ns, p.backazimuth) for p in after.picks
        }
        assert sorted(a.generic_amplitude for a in after.amplitudes) == pytest.approx(
            sorted(a.generic_amplitude for a in before.amplitudes)
        )


@pytest.fixture
def located(tmp_path):
    review = open_review(write_local(tmp_path / "data", picks="manual"))
    locate(review, fix_depth_km=10)
    return review


@pytest.mark.filterwarnings("ignore")
def test_a_new_s_file_is_complete_and_has_its_own_name(located, tmp_path):
    loud = Amplitude(new_id("amplitude"), ChannelId("XX", "NEAR", "", "HHN"), (T0 + 8).ns, 12264e-9, 0.3)
    apply_magnitude(located, updated_magnitudes(located, [loud]))
    located.edit("mechanism", put=[Mechanism(new_id("mechanism"), (30, 60, -90))])
    (tmp_path / "REA").mkdir()
    written(located, tmp_path / "REA", "nordic")
    text = (tmp_path / "REA" / "04-0506-07L.S202003").read_text()
    lines = text.splitlines()
    assert ([line[79] for line in lines[:7]], {len(line) for line in lines}, lines[0][43]) == (
        list("1EH6FI7"),
        {80},
        "F",
    )
    assert ("12264.0" in text, text.endswith(f"\n{' ' * 80}\n"), lines[-2].strip() != "") == (True, True, True)
    [theirs] = obspy.read_events(tmp_path / "REA" / "*")
    assert (theirs.magnitudes[0].mag, theirs.focal_mechanisms[0].nodal_planes.nodal_plane_1.rake) == (
        round(located.magnitude, 1),
        -90,
    )
    assert all(
        None not in (a.time_residual, a.distance, a.azimuth, a.takeoff_angle) for a in theirs.origins[0].arrivals
    )


@pytest.mark.parametrize("form", [name for name, form in EXPORTS.items() if form.station_line])
def test_a_locator_gets_its_stations_beside_its_phases(located, tmp_path, form):
    written(located, tmp_path / "phases", form)
    places = {
        f.id.station: (f.coordinates.latitude, f.coordinates.longitude)
        for f in scan_file(tmp_path / "phases.sta").channels
    }
    assert places == {code: pytest.approx(place, abs=1e-4) for code, place in STATIONS.items()}


def test_obspy_reads_our_ims_bulletin(located, tmp_path):
    written(located, tmp_path / "a.ims", "ims")
    [theirs] = obspy.read_events(tmp_path / "a.ims")
    assert sorted(round(p.time.ns, -6) for p in theirs.picks) == sorted(
        round(p.time_ns, -6) for p in located.items_of_type(Pick)
    )
    assert (theirs.origins[0].depth_type, theirs.origins[0].quality.used_phase_count, theirs.magnitudes[0].mag) == (
        "operator assigned",
        6,
        2.5,
    )


def test_hypodd_ids_differ_from_file_to_file(tmp_path):
    for hours in (0, 1):
        written(open_review(write_local(tmp_path / f"{hours}", T0 + 3600 * hours)), tmp_path / f"{hours}.pha", "hypodd")
    assert len({(tmp_path / f"{hours}.pha").read_text().split()[14] for hours in (0, 1)}) == 2


def test_sac_copies_of_stations_with_like_codes_do_not_overwrite_each_other(tmp_path):
    stream = local_stream()
    for trace in stream:
        trace.stats.station = dict(zip(STATIONS, ("A B", "A_B", "A/B"), strict=True))[trace.stats.station]
    stream.write(str(tmp_path / "a.mseed"), "MSEED")
    written(open_review(tmp_path / "a.mseed"), tmp_path / "copies", "sac")
    assert len(list((tmp_path / "copies").iterdir())) == 9


def test_quakeml_validates_whatever_it_came_from(tmp_path):
    kinds = (
        "nordic",
        "nlloc",
        "iaspei",
        "quakeml",
        "seiscomp",
        "hypodd",
        "cmtsolution",
        "ndk",
        "gse2",
        "pde",
        "nied",
        "sh",
    )
    checked = 0
    for path in sorted(path for kind in kinds for path in (SAMPLES / kind / "tests/data").glob("*") if path.is_file()):
        try:
            has_events = path.stat().st_size < 40_000 and any(
                s.origin or s.pick_span_ns for s in scan_file(path).events
            )
        except ValueError:
            continue
        if has_events:
            written(open_review(path, out=tmp_path), tmp_path / "a.xml", "quakeml")
            assert _validate(str(tmp_path / "a.xml")), path
            checked += 1
    assert checked > 40


FIELDS = {
    "phase name": lambda pick: pick.phase,
    "network": lambda pick: pick.channel.network,
    "location": lambda pick: pick.channel.location,
    "channel": lambda pick: pick.channel.channel,
    "uncertainty": lambda pick: pick.lower_uncertainty_s and (pick.lower_uncertainty_s, pick.upper_uncertainty_s),
    "weight": lambda pick: str(float(pick.weight)),
    "automatic": lambda pick: pick.automatic,
    "signal-to-noise": lambda pick: pick.snr,
    **{
        name: lambda pick, name=name: getattr(pick, name)
        for name in ("polarity", "onset", "status", "comment", "filter", "author")
    },
}


def random_picks(rng):
    for number in range(rng.randint(1, 10)):
        station, side_s = rng.choice([*STATIONS, "LONGER1", "A B", "Å"]), rng.choice([None, 0.05, 0.3])
        yield Pick(
            new_id("pick"),
            ChannelId(rng.choice(["XX", ""]), station, rng.choice(["", "00"]), rng.choice(["HHZ", "HHN", "Z"])),
            rng.choice(["P", "P", "S", "S", "Pn", "SG", "PmP", "PKiKP", "IAML", ""]),
            T0.ns + (2 + 3 * number) * 10**9 + rng.randrange(10**6) * rng.choice([0, 1000]),
            rng.random() < 0.3,
            rng.choice([None, None, "confirmed", "rejected"]),
            rng.choice([None, "positive", "negative", "undecidable"]),
            rng.choice([None, "impulsive", "emergent", "questionable"]),
            side_s,
            side_s and rng.choice([side_s, 0.1]),
            rng.choice([1.0, 1.0, 0.75, 0.6, 0.0]),
            *(rng.choice(["", text]) for text in ("=odd, é", "1-10 Hz")),
            rng.choice([None, 4.5]),
            rng.choice(["", "ab", "duty analyst"]),
        )


@pytest.mark.parametrize("form", [name for name in EXPORTS if name != "catalog"])  # That is a table of events alone.
def test_each_difference_in_a_random_review_is_one_that_was_reported(tmp_path, form):
    rng, review = random.Random(form), open_review(write_local(tmp_path / "data"))
    for number in range(12):
        review.edit("random", put=list(random_picks(rng)), remove=review.items_of_type(Pick))
        path = tmp_path / f"{number}"
        sentences = export_reviews([review], path, form)
        readable = path.is_dir() or path.stat().st_size
        again = every_review(path, out=tmp_path / "out") if readable else []
        back = [pick for other in again for pick in other.items_of_type(Pick)]

        def is_said(*words, sentences=sentences):
            return any(all(word in sentence for word in words) for sentence in sentences)

        for pick in review.items_of_type(Pick):
            twins = [other for other in back if abs(other.time_ns - pick.time_ns) < 10**8]
            station = pick.channel.station
            assert twins or is_said(f"{pick.phase or 'the pick'} at {station}")
            for name, value in FIELDS.items():
                assert (
                    not (twins and value(pick)) or any(value(pick) == value(t) for t in twins) or is_said(name, station)
                ), name
            assert not twins or abs(twins[0].time_ns - pick.time_ns) <= 1000 or is_said("rounds the time", station)
        assert any(other.origin for other in again) != is_said("1 origin", "cannot hold")
        assert any(other.magnitude for other in again) != any(re.search(r"\b1 magnitude", text) for text in sentences)
        assert form != "quakeml" or (_validate(str(path)) and not sentences)


@pytest.mark.parametrize("suffix", ["pha", "ims", "phs", "arc", "obs", "markers", "csv", "xml"])
def test_an_export_left_among_the_data_changes_nothing(tmp_path, suffix):
    folder = tmp_path / "data"
    [path] = shutil.copytree(
        recording("B_regional_norway_seisan/1996-06-25"), folder, copy_function=shutil.copyfile
    ).glob("*.S*")
    folder.chmod(0o755)
    written(open_review(folder), folder / f"a.{suffix}", format_of(Path(f"a.{suffix}")))
    written(open_review(folder), tmp_path / "back", "nordic")
    assert (tmp_path / "back").read_text().splitlines() == path.read_text().splitlines()


def test_positions_that_only_sac_headers_give_reach_the_station_file(located, tmp_path, cli):
    written(located, tmp_path / "copies", "sac")
    cli("export", tmp_path / "copies", "-o", tmp_path / "a.pha")
    assert len((tmp_path / "a.pha.sta").read_text().splitlines()) == 3


@pytest.mark.parametrize(
    ("kind", "letter"), [("mww", "W"), ("Mwr", "W"), ("MLv", "L"), ("md", "C"), ("mb_Lg", "G"), ("mB", "B")]
)
def test_nordic_has_a_letter_for_each_spelling_of_a_magnitudes_type(tmp_path, kind, letter):
    path = saved(tmp_path / "a.csv", f"time,lat,lon,depth_km,mag,magType\n{T0},10,20,5,4.5,{kind}\n")
    written(open_review(path), tmp_path / "back", "nordic")
    assert (tmp_path / "back").read_text()[55:60] == f" 4.5{letter}"


def test_phases_in_capitals_reach_hypodd_and_one_with_no_ray_is_named(tmp_path):
    review = open_review(write_local(tmp_path / "data", picks="manual"))
    names = iter(["PG", "SG", "PN", "SN", "P*", "pwP"])
    review.edit(
        "rename",
        put=[replace(pick, phase=next(names)) for pick in sorted(review.items_of_type(Pick), key=lambda p: p.time_ns)],
    )
    said = written(review, tmp_path / "a.pha", "hypodd")
    assert ([line[-1] for line in (tmp_path / "a.pha").read_text().splitlines()[1:]], "pwP at FAR" in said) == (
        list("PSPSP"),
        True,
    )
    assert [pick.phase for pick, _ in location_problem(review).left_out] == ["pwP"]


def test_an_accepted_automatic_pick_loses_its_flag(tmp_path):
    review = open_review(write_local(tmp_path / "data", picks="manual"))
    first, second, *_ = sorted(review.items_of_type(Pick), key=lambda pick: pick.time_ns)
    first, second = (replace(pick, automatic=True, author="Phaselens autopick") for pick in (first, second))
    review.edit("", [replace(first, status="confirmed"), replace(second, status=None)])
    review.settings.author = "ana"
    written(review, tmp_path / "back", "nordic")
    lines = (tmp_path / "back").read_text().splitlines()
    assert [line[55:58] for line in lines if line.startswith(" NEAR ")] == ["ana", "Pha"]
    picks = sorted(obspy.read_events(tmp_path / "back")[0].picks, key=lambda pick: pick.time)
    assert [pick.evaluation_mode for pick in picks[:2]] == ["manual", "automatic"]


@pytest.mark.filterwarnings("ignore")
def test_the_agency_goes_to_what_was_made_here_and_to_nothing_else(located, tmp_path):
    located.settings.agency = "NORSAR"
    written(located, tmp_path / "back.xml", "quakeml")
    [event] = obspy.read_events(tmp_path / "back.xml")
    assert [o.creation_info and o.creation_info.agency_id for o in event.origins] == [None, "NORSAR"]
    assert event.preferred_origin().creation_info.author == located.settings.author
    written(located, tmp_path / "back", "nordic")
    assert (tmp_path / "back").read_text()[45:48] == "NOR"


@pytest.mark.filterwarnings("ignore")
def test_a_relocated_s_file_names_the_agency_that_relocated_it(tmp_path):
    folder = recording("B_regional_norway_seisan")
    review = open_review(folder / "2021-02-23", out=tmp_path, model=str(folder / "model.txt"))
    review.settings.agency = "NAO"
    written(review, tmp_path / "before", "nordic")
    locate(review, force=True)
    written(review, tmp_path / "after", "nordic")
    before, after = (obspy.read_events(tmp_path / name)[0] for name in ("before", "after"))
    assert [event.origins[0].creation_info.agency_id for event in (before, after)] == ["BER", "NAO"]
    assert len(after.origins) == len(before.origins)
    assert after.origins[0].quality.azimuthal_gap == round(review.own_origin.quality.gap_deg)
    assert [m.creation_info.agency_id for m in after.magnitudes] == [
        m.creation_info.agency_id for m in before.magnitudes
    ]
