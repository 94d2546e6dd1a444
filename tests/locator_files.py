"""The files of locators for one earthquake in a half-space, where travel times have a closed form."""

import math

import obspy
from geographiclib.geodesic import Geodesic

from phaselens.io.dataset import scan

ORIGIN = obspy.UTCDateTime("2022-06-07T08:09:10")
VP, VP_VS = 5.8, 1.8
STATIONS = {"AA": (2, 3), "BB": (-6, 8), "CC": (-4, -11), "DD": (9, -9), "EE": (7, 16), "FF": (-15, 1)}
"""Minutes of arc north and east of the epicentre, which is at 30° 30′ N, 40° 30′ E."""
HEADING = " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7"


def card(*fields):
    """Return a line with each text placed from its column on, counting from 1."""
    line = ""
    for column, text in sorted(fields):
        line = line.ljust(column - 1) + text
    return line


def distance_km(code):
    north, east = STATIONS[code]
    return Geodesic.WGS84.Inverse(30.5, 40.5, 30.5 + north / 60, 40.5 + east / 60)["s12"] / 1000


def seconds(code, wave, depth_km=7.0):
    """Return the arrival's seconds after the minute."""
    return ORIGIN.second + math.hypot(distance_km(code), depth_km) / VP * (VP_VS if wave == "S" else 1)


def station_card(code, elevation_m=0, rest=""):
    """Return the columns that HYPO71 and SEISAN share, and then `rest` from column 28."""
    north, east = STATIONS[code]
    return f"  {code:4}30{30 + north:5.2f}N 40{30 + east:5.2f}E{elevation_m:4d}{rest}"


def station0(*tests, rest=None, elevations_m=None):
    cards = [station_card(code, (elevations_m or {}).get(code, 0), (rest or {}).get(code, "")) for code in STATIONS]
    resets = [f"RESET TEST({number:02d})={value}" for number, value in ((2, 500.0), *tests)]
    model = [f"{VP:7.3f}  0.000", "  8.000 45.000", "", f" 12.0 300. 600.{VP_VS:5.2f}", "TES"]
    return "\n".join([*resets, "", *cards, "", *model, ""])


def phase_line(code, phase, after_s, weight=" ", *more):
    return card((2, code), (7, "HZ"), (11, phase), (15, weight), (19, f" 8 9{after_s:6.2f}"), *more)


def s_file(phases=(), *more_headers, first=()):
    """`first` replaces fields of the first line, each by its column."""
    fields = {2: "2022  6 7 0809 10.0", 22: "L", 24: " 30.500  40.500", 39: "  7.0", 46: "TES", 80: "1"} | dict(first)
    return "".join(f"{line:80}\n" for line in (card(*fields.items()), *more_headers, HEADING, *phases, ""))


def all_phases():
    return [phase_line(code, wave, seconds(code, wave)) for code in STATIONS for wave in "PS"]


def first_source(*paths):
    return scan(paths).entries[0].sources[0]


def corrections_in(*paths):
    return {correction.station: correction for correction in scan(paths).stations.corrections}


def located_origin(cli, folder, *options):
    """Return the preferred origin that `phaselens locate` writes."""
    status, _, errors = cli(
        "locate", folder, "--out", folder.parent / "reviews", "-o", folder.parent / "o.xml", *options
    )
    assert status == 0, errors
    return obspy.read_events(str(folder.parent / "o.xml"))[0].preferred_origin()
