"""An export keeps what came in QuakeML, and has or names every change to it. ObsPy is the independent reader."""

from dataclasses import replace

import obspy
import pytest
from obspy.io.quakeml.core import _validate

import phaselens

DOCUMENT = """<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"
xmlns:x="http://example.org/x"><eventParameters publicID="smi:test/all"><event publicID="smi:test/e" x:source="us">
<preferredOriginID>smi:test/o1</preferredOriginID><type>earthquake</type>
<description><text>Here</text><type>region name</type></description>
<comment id="smi:test/c"><text>Felt &amp; heard</text><creationInfo><author>me</author></creationInfo></comment>
<origin publicID="smi:test/o1" x:run="7">
  <time><value>2020-01-01T00:00:00Z</value></time><latitude><value>10</value></latitude>
  <longitude><value>20</value></longitude><depth><value>5000</value><lowerUncertainty>300</lowerUncertainty></depth>
  <quality><standardError>0.2</standardError><secondaryAzimuthalGap>99</secondaryAzimuthalGap></quality>
  <comment id="smi:test/o1/comment"><text>First</text></comment><comment><text>Second</text></comment>
  <creationInfo><agencyID>AG</agencyID><version>3</version></creationInfo>
  <arrival publicID="smi:test/a1"><pickID>smi:test/p1</pickID><phase>Pg</phase><timeResidual>0.1</timeResidual>
    <timeCorrection>0.3</timeCorrection></arrival>
  <arrival publicID="smi:test/a2"><pickID>smi:test/p2</pickID><phase>S</phase></arrival>
  <arrival publicID="smi:test/a3"><pickID>smi:test/elsewhere</pickID><phase>P</phase></arrival>
  <x:note>kept</x:note></origin>
<origin publicID="smi:test/o10"><time><value>2020-01-01T00:00:01Z</value></time>
  <latitude><value>11</value></latitude><longitude><value>21</value></longitude></origin>
<magnitude publicID="smi:test/m"><mag><value>2.5</value></mag><type>ML</type><azimuthalGap>80</azimuthalGap></magnitude>
<stationMagnitude publicID="smi:test/sm"><originID>smi:test/o1</originID><mag><value>2.4</value></mag>
</stationMagnitude>
<pick publicID="smi:test/p1" x:by="net">
  <time><value>2020-01-01T00:00:02Z</value><uncertainty>0.1</uncertainty><confidenceLevel>68</confidenceLevel></time>
  <waveformID networkCode="XX" stationCode="AA" channelCode="HHZ"/><phaseHint>Pg</phaseHint>
  <backazimuth><value>45</value></backazimuth><comment><text>Sharp</text></comment><x:snr>9</x:snr></pick>
<pick publicID="smi:test/p2"><time><value>2020-01-01T00:00:04Z</value></time>
  <waveformID networkCode="XX" stationCode="AA" channelCode="HHN"/><phaseHint>S</phaseHint></pick>
<amplitude publicID="smi:test/amp"><genericAmplitude><value>1e-6</value></genericAmplitude><type>IAmb</type>
  <unit>m</unit><snr>4</snr></amplitude>
<focalMechanism publicID="smi:test/f"><azimuthalGap>70</azimuthalGap><nodalPlanes>
  <nodalPlane1><strike><value>0</value></strike><dip><value>90</value></dip><rake><value>0</value></rake></nodalPlane1>
  <nodalPlane2><strike><value>90</value></strike><dip><value>90</value></dip><rake><value>180</value></rake></nodalPlane2>
</nodalPlanes></focalMechanism>
<x:felt><x:reports>12</x:reports></x:felt></event></eventParameters></q:quakeml>"""


@pytest.fixture
def event(tmp_path):
    (tmp_path / "in.xml").write_text(DOCUMENT)
    return phaselens.read(tmp_path / "in.xml").catalog[0]


@pytest.fixture
def exported(tmp_path):
    def write_and_read(event, *messages):
        assert phaselens.write(event, tmp_path / "out.xml") == messages
        assert _validate(tmp_path / "out.xml")
        return obspy.read_events(tmp_path / "out.xml")[0]

    return write_and_read


def test_an_unchanged_event_is_exported_as_it_came(event, exported, tmp_path):
    original, copy = obspy.read_events(tmp_path / "in.xml")[0], exported(event)
    assert copy == original
    for ours, theirs in ((copy, original), (copy.origins[0], original.origins[0]), (copy.picks[0], original.picks[0])):
        assert ours.extra == theirs.extra


def test_a_moved_pick_keeps_its_details_and_a_deleted_one_loses_its_arrival(event, exported):
    first, second = event.picks
    moved = replace(first, time_ns=first.time_ns + 500_000_000, lower_uncertainty_s=0.2, upper_uncertainty_s=0.4)
    warning = "2020-01-01 00:00:00  M2.5  Here: The origin is out of date: its picks have changed."
    copy = exported(event.edited(put=[moved], remove=[second]), warning)
    [pick] = copy.picks
    assert (pick.time.second, pick.time.microsecond, pick.time_errors.upper_uncertainty) == (2, 500_000, 0.4)
    assert (pick.time_errors.confidence_level, pick.backazimuth, pick.comments[0].text) == (68, 45, "Sharp")
    assert (pick.extra.by.value, pick.extra.snr.value) == ("net", "9")
    arrivals = [(a.pick_id.id, a.time_residual, a.time_correction) for a in copy.origins[0].arrivals]
    assert arrivals == [("smi:test/p1", 0.6, 0.3), ("smi:test/elsewhere", None, None)]


def test_the_changed_fields_of_an_origin_are_written_and_the_rest_stays(event, exported):
    origin, other = event.origins
    arrivals = (replace(origin.arrivals[0], azimuth_deg=30.0), origin.arrivals[2])
    changed = replace(
        origin,
        depth_km=7.0,
        depth_type="operator assigned",
        author="you",
        quality=replace(origin.quality, rms_s=0.4, arrivals=arrivals),
        imported=replace(origin.imported, status="final", comments=("Second", "Third")),
    )
    copy = exported(replace(event, origins=(changed, other))).origins[0]
    assert (copy.depth, copy.depth_errors.lower_uncertainty, copy.depth_type) == (7000, 300, "operator assigned")
    assert (copy.creation_info.author, copy.creation_info.version, copy.evaluation_status) == ("you", "3", "final")
    assert (copy.quality.standard_error, copy.quality.secondary_azimuthal_gap) == (0.4, 99)
    assert [comment.text for comment in copy.comments] == ["Second", "Third"]
    assert [(arrival.azimuth, arrival.time_correction) for arrival in copy.arrivals] == [(30, 0.3), (None, None)]
    assert (copy.extra.run.value, copy.extra.note.value) == ("7", "kept")


def test_changes_to_the_other_results_are_written(event, exported):
    changed = replace(
        event,
        magnitudes=(replace(event.magnitudes[0], type="Mw", uncertainty=0.1),),
        station_magnitudes=(replace(event.station_magnitudes[0], value=3.0),),
        amplitudes=(replace(event.amplitudes[0], period_s=0.8, rejected=True),),
        mechanisms=(replace(event.mechanisms[0], values=(30.0, 60.0, 90.0)),),
        region="There",
    )
    copy = exported(changed)
    [magnitude], [amplitude], [mechanism] = copy.magnitudes, copy.amplitudes, copy.focal_mechanisms
    assert (magnitude.magnitude_type, magnitude.mag_errors.uncertainty, magnitude.azimuthal_gap) == ("Mw", 0.1, 80)
    assert (amplitude.period, amplitude.evaluation_status, amplitude.snr) == (0.8, "rejected", 4)
    planes = mechanism.nodal_planes
    assert (planes.nodal_plane_1.dip, planes.nodal_plane_2, mechanism.azimuthal_gap) == (60, None, 70)
    assert (copy.station_magnitudes[0].mag, copy.event_descriptions[-1].text) == (3.0, "There")


def test_what_is_removed_is_gone_with_its_preference(event, exported):
    emptied = dict.fromkeys(("magnitudes", "station_magnitudes", "amplitudes", "mechanisms", "comments"), ())
    copy = exported(replace(event, origins=event.origins[1:], region="", **emptied))
    assert ([origin.latitude for origin in copy.origins], copy.preferred_origin_id) == ([11], None)
    assert not any((copy.magnitudes, copy.station_magnitudes, copy.amplitudes, copy.focal_mechanisms))
    assert not any((copy.comments, copy.event_descriptions))


def test_a_new_origin_needs_no_id_and_displaces_no_other(event, exported):
    typed = phaselens.Origin(event.time_ns, 12.0, 22.0, 3.0)
    assert exported(replace(event, origins=(*event.origins, typed))).preferred_origin().latitude == 12
    copy = exported(event.edited(put=[replace(typed, id="smi:test/o1")]))
    assert sorted(origin.latitude for origin in copy.origins) == [11, 12]


def test_a_change_that_has_no_place_is_named(event, exported):
    changed = replace(
        event,
        mechanisms=(replace(event.mechanisms[0], spread_deg=5.0),),
        amplitudes=(replace(event.amplitudes[0], value=3e-6),),
    )
    exported(
        changed,
        "QuakeML cannot hold the change to `spread_deg` of smi:test/f.",
        "The `value` of smi:test/amp differs from its `stated_value`, which QuakeML gets.",
    )


def test_a_long_region_name_is_not_repeated(exported, tmp_path):
    name = "Far  from " + "very " * 30 + "distant shores"
    (tmp_path / "in.xml").write_text(DOCUMENT.replace("Here", name))
    copy = exported(phaselens.read(tmp_path / "in.xml").catalog[0])
    assert [description.text for description in copy.event_descriptions] == [name]


def test_a_pick_with_no_time_is_named_once(tmp_path):
    (tmp_path / "in.xml").write_text(DOCUMENT.replace("2020-01-01T00:00:04Z", "noon"))
    data = phaselens.read(tmp_path / "in.xml")
    assert len(data.catalog[0].picks) == 1
    assert [note.subject for note in data.notes if "no time" in note.text] == ["in.xml"]
