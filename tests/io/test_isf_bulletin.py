"""The ISF bulletin, as ObsPy's reader and the columns of the specification understand it."""

import obspy
import pytest
from obspy.core.util import get_example_file

import phaselens
from phaselens.session.tools import picking
from reviewing import finish, locate, measure
from samples import T0, open_review, write_local


def test_the_bulletin_of_the_reviewed_events_has_all_that_the_isc_takes(cli, tmp_path):
    for hours in (0, 1):
        write_local(tmp_path / "data" / str(hours), T0 + 3600 * hours, "manual")
    review = open_review(tmp_path / "data")
    locate(review)
    measure(review)
    picking.set_status(review, status="reviewed")
    finish(review)
    (tmp_path / "s.toml").write_text('agency = "RSNC"')
    path, ours = tmp_path / "out.isf", review.event
    assert (
        cli("bulletin", tmp_path / "data", "--status", "reviewed", "--settings", tmp_path / "s.toml", "-o", path)[0]
        == 0
    )

    [event] = obspy.read_events(str(path), "IMS10BULLETIN")
    origin, magnitude, ellipse = event.origins[0], event.magnitudes[0], ours.origin.quality.ellipse
    quality, horizontal = origin.quality, origin.origin_uncertainty
    assert (quality.used_phase_count, quality.used_station_count) == (6, 3)
    # The stations are at azimuths of 0, 90 and 225 degrees, and from 0.2 to 0.7 degrees away.
    assert quality.azimuthal_gap == pytest.approx(135, abs=2)
    assert (quality.minimum_distance, quality.maximum_distance) == pytest.approx((0.2, 0.7), abs=0.011)
    assert horizontal.max_horizontal_uncertainty == pytest.approx(1000 * ellipse.major_km, abs=51)
    assert origin.time_errors.uncertainty == pytest.approx(ellipse.time_s, abs=0.0051)
    assert (origin.creation_info.author, magnitude.creation_info.author) == ("RSNC", "RSNC")
    assert (magnitude.origin_id, magnitude.magnitude_type, magnitude.station_count) == (origin.resource_id, "ML", 3)
    amplitudes = sorted((one.value, one.period_s) for one in ours.amplitudes if one.kind == "ML" and not one.rejected)
    written = sorted((one.generic_amplitude, one.period) for one in event.amplitudes)
    assert [metres for metres, _ in written] == pytest.approx([metres for metres, _ in amplitudes], rel=0.01)
    assert [s for _, s in written] == pytest.approx([s for _, s in amplitudes], abs=0.0051)
    stations = {one.waveform_id.station_code for one in event.station_magnitudes}
    assert stations == {"NEAR", "MID", "FAR"}
    assert len({pick.resource_id for pick in event.picks}) == len(event.picks)

    again = phaselens.read(path).catalog[0].magnitude
    assert (again.uncertainty, again.station_count) == (pytest.approx(ours.magnitude.uncertainty, abs=0.051), 3)


@pytest.mark.parametrize("name", ["19670130012028.isf", "ipe202409sel_ims.txt"])
def test_an_agencys_bulletin_goes_out_with_the_values_that_it_came_with(tmp_path, name):
    phaselens.write(phaselens.read(original := get_example_file(name)).catalog, tmp_path / "out.isf")

    def values(path):
        for event in obspy.read_events(str(path), "IMS10BULLETIN"):
            origin = event.preferred_origin()
            quality = origin.quality or obspy.core.event.OriginQuality()
            counts = quality.used_phase_count, quality.used_station_count, quality.azimuthal_gap
            magnitudes = {(m.magnitude_type, m.mag, m.station_count, m.creation_info.author) for m in event.magnitudes}
            yield event.resource_id.id.rpartition("/")[2], origin.time, origin.depth, counts, magnitudes

    assert list(values(tmp_path / "out.isf")) == list(values(original))
