"""Which magnitude is preferred, among the input's, those that were measured, and the Mw of a waveform fit."""

from dataclasses import replace

import pytest

from phaselens.core.events import Event, ImportedMetadata, Magnitude, Mechanism, Origin, Preference, WaveformFit
from phaselens.core.events.event import Provenance
from phaselens.core.events.items import MAGNITUDE
from phaselens.core.events.out_of_date import out_of_date

ORIGIN = Origin(0, 10, 20, 30, id="origin", imported=ImportedMetadata())


def event_with(stated=None):
    magnitudes = (replace(measured(*stated, 0), id="stated", imported=ImportedMetadata()),) if stated else ()
    provenance = Provenance(origin_id="origin", magnitude_id="stated")
    return Event("event", origins=(ORIGIN,), magnitudes=magnitudes, provenance=provenance)


def measured(kind, value, created_ns):
    return Magnitude("measured", value, 0.1, "", "origin", (), created_ns=created_ns, type=kind)


def fitted(mw, created_ns, *warnings):
    moment_nm = 10 ** (1.5 * mw + 9.1)
    fit = WaveformFit(ORIGIN, 5, True, (0.01, 0.05), 0.9, (("XX.A", "P"),), (), (), 90, (), (), (20, 40), warnings)
    return Mechanism("fit", (0, 0, 0, 0, 0, moment_nm), created_ns=created_ns, origin=ORIGIN.hypocentre, fit=fit)


def preferred(event):
    return event.magnitude.type, event.magnitude.value


@pytest.mark.parametrize("fit_ns", [1, 3], ids=["fit first", "fit last"])
@pytest.mark.parametrize(
    ("stated", "own", "mw", "expected"),
    [
        (("", 6.6), ("mb", 6.2), 6.7, ("Mw", 6.7)),
        (None, ("mb", 5.2), 5.4, ("Mw", 5.4)),
        (None, ("Ms_20", 8.2), 8.8, ("Mw", 8.8)),
        (None, ("Mw", 4.1), 4.3, ("Mw", 4.3)),
        (None, ("ML", 4.1), 4.3, ("ML", 4.1)),
        (None, ("ML", 6.1), 6.7, ("Mw", 6.7)),
        (("Mww", 6.6), ("mb", 6.2), 6.7, ("Mww", 6.6)),
        (("Mww", 7.1), ("ML", 6.4), 7.0, ("Mww", 7.1)),
        (("Mw", 4.3), ("ML", 4.0), 4.4, ("ML", 4.0)),
    ],
)
def test_the_preferred_magnitude_is_the_same_in_either_order(stated, own, mw, expected, fit_ns):
    assert preferred(event_with(stated).edited([measured(*own, 2), fitted(mw, fit_ns)])) == expected


def test_a_poor_fit_and_one_that_the_analyst_has_overruled_give_no_preferred_magnitude():
    event = event_with().edited([measured("mb", 6.2, 1)])
    assert preferred(event.edited([fitted(6.7, 2, "the azimuthal gap is wide")])) == ("mb", 6.2)
    assert preferred(event.edited([fitted(6.7, 2), Preference(MAGNITUDE, "measured", "", 3)])) == ("mb", 6.2)


def test_the_mw_of_a_fit_stays_preferred_for_a_new_origin_and_is_marked_out_of_date():
    event = event_with(("mb", 6.2)).edited([fitted(6.7, 1), Origin(0, 11, 20, 30, id="typed", created_ns=2)])
    assert preferred(event) == ("Mw", 6.7)
    assert out_of_date(event)[event.magnitude.id].kind == "magnitude"
