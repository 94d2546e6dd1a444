"""Automatic picks of distant earthquakes, beside iasp91 and the analysts. Run this file to print the figures.

With the argument `alone`, each of Loyalty's stations is also picked by itself, which takes a minute.
"""

import sys
import time
from dataclasses import replace
from functools import cache

import numpy as np

import phaselens
from phaselens.core.errors import PreconditionError
from phaselens.core.times import NS_PER_S
from phaselens.jobs import no_progress
from phaselens.operations.picking.distant import DistantSearch
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.travel_times import separation_of
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.tools import time_window
from phaselens.session.tools.onsets import go_to_onset
from recordings import RECORDINGS, each_folder, reviews_in

SETS = {
    "Loyalty": "A_tele_shallow_2017_loyalty",
    "Izu": "A_tele_deep_2012_izu",
    "Okhotsk": "A_tele_deep_2013_okhotsk",
    "Fiji": "A_pkp_deep_1993_fiji_Z",
    "Norway": "A_tele_norway_seisan_Z",
    "Illapel": "A_tele_shallow_2015_illapel_BH",
    "Illapel at 1 Hz": "A_tele_shallow_2015_illapel_LH",
    "Primorye": "A_tele_deep_2009_primorye",
}
FIRST_WAVES = ("P", "Pdif", "PKP", "PKPdf", "PKPbc", "PKPab")
RIGHT_WITHIN_S, FALSE_BEYOND_S = 3.0, 10.0


def without_origin(event):
    return replace(event, origins=(), picks=(), provenance=replace(event.provenance, epicentre=None))


@cache
def picked_with_no_origin(name):
    """For each event: its review with the agency's origin, the result of `autopick` without, and the time taken."""
    runs = []
    for review in reviews_in(RECORDINGS / SETS[name]):
        start_s = time.process_time()
        result = phaselens.autopick(without_origin(review.event), review.metadata, review.record_index, "iasp91")
        runs.append((review, result, time.process_time() - start_s))
    return runs


def station_score(review, key, picks):
    """Whether the first pick is right, its back azimuth's error, and the numbers of later and of false picks."""
    picks = sorted(picks, key=lambda pick: pick.time_ns)
    # An unnamed pick is false if no main phase is near it.
    names = [[pick.phase] if pick.phase else ["pP", "sP", "PP", "S", "sS", "SKS", "SS"] for pick in picks]
    errors_s = [
        min(abs(review.residual_s(replace(pick, phase=name)) or np.inf) for name in own)
        for pick, own in zip(picks, names, strict=True)
    ]
    is_right = bool(picks) and picks[0].phase in FIRST_WAVES and errors_s[0] <= RIGHT_WITHIN_S
    error_deg = np.nan
    if picks and picks[0].direction:
        off_deg = picks[0].direction.back_azimuth_deg - review.distance_azimuth(key).back_azimuth_deg
        error_deg = abs((off_deg + 180) % 360 - 180)
    return is_right, error_deg, len(picks[1:]), sum(error_s > FALSE_BEYOND_S for error_s in errors_s)


def summed(scores):
    right, errors_deg, later, false = np.array(scores, float).T
    errors_deg = errors_deg[np.isfinite(errors_deg)]
    return {
        "stations": len(scores),
        "right": int(right.sum()),
        "later": int(later.sum()),
        "false": int(false.sum()),
        "most false": int(false.max()),
        "back-azimuth": round(float(np.median(errors_deg)), 1) if len(errors_deg) else None,
    }


def stations_between(review, limits_deg):
    return [
        key for key in review.stations if limits_deg[0] <= review.distance_azimuth(key).distance_deg <= limits_deg[1]
    ]


def scores_with_no_origin(name, limits_deg=(0, 180)):
    return summed(
        [
            station_score(review, key, [pick for pick in result.picks if review.station_id_of(pick) == key])
            for review, result, _ in picked_with_no_origin(name)
            for key in stations_between(review, limits_deg)
        ]
    )


def scores_of_each_alone(name, limits_deg):
    [review], scores = reviews_in(RECORDINGS / SETS[name]), []
    context = EventContext(without_origin(review.event), review.metadata, review.record_index, "iasp91")
    for key in stations_between(review, limits_deg):
        earthquakes = DistantSearch(context, [key], (None, None), no_progress).earthquakes()
        scores.append(station_score(review, key, [pick for one in earthquakes for pick in one.picks[key]]))
    return summed(scores)


def location_errors_km(name):
    errors_km = []
    for review, result, _ in picked_with_no_origin(name):
        origin = phaselens.locate(result.event, review.metadata, "iasp91").event.origin
        errors_km.append(origin and round(separation_of(origin, review.origin).distance_km))
    return errors_km


def from_the_analysts_s(name):
    """How far P is from each analyst's pick: with the origin, and without. No pick is infinitely far."""
    rows = []
    for review, unguided, _ in picked_with_no_origin(name):
        guided = phaselens.autopick(review.event, review.metadata, review.record_index, "iasp91")
        for key in review.stations:
            for theirs in [pick for pick in review.picks_by_station.get(key, []) if pick.phase == "P"][:1]:
                ours = (
                    [p for p in r.picks if review.station_id_of(p) == key and p.phase == "P"]
                    for r in (guided, unguided)
                )
                rows.append([abs(p[0].time_ns - theirs.time_ns) / NS_PER_S if p else np.inf for p in ours])
    return np.array(rows)


def snapped_residuals_s(name, limits_deg=(20, 95)):
    """The residual of the cursor after `R` from the predicted P, through the default filter."""
    session = Session.open([RECORDINGS / SETS[name]], OpenOptions(model="iasp91"))
    review, residuals_s = session.load(session.dataset.entries[0]), []
    for key in stations_between(review, limits_deg):
        review.update_view(station=key, window_ns=None)
        time_window.place_cursor(review, predicted_ns := review.first_arrival_ns(key))
        try:
            go_to_onset(review)
        except PreconditionError:
            continue
        residuals_s.append((review.view.cursor_ns - predicted_ns) / NS_PER_S)
    return np.array(residuals_s)


def picks_in_noise():
    """The picks with no origin in the 5 minutes of Loyalty's records before the earthquake, and the stations."""
    [review] = reviews_in(RECORDINGS / SETS["Loyalty"])
    noise = review.record_index.between(0, review.origin.time_ns)
    return len(phaselens.autopick(without_origin(review.event), review.metadata, noise).picks), len(review.stations)


def near_earthquakes_taken_for_distant():
    """The distance of each local or regional earthquake that is taken for a distant one, and how many were tried."""
    mistaken, tried = [], 0
    for folder in sorted(RECORDINGS.glob("[BCE]_*")):
        has_subfolders = "ncedc" in folder.name or "sichuan" in folder.name
        for review in [own for _, own in each_folder(folder)] if has_subfolders else reviews_in(folder):
            tried += bool(review.stations)
            if DistantSearch(review, list(review.stations), (None, None), no_progress).earthquakes():
                path = review.distance_azimuth(review.median_station)
                mistaken.append(path and round(path.distance_deg, 1))
    return mistaken, tried


if __name__ == "__main__":
    print("Loyalty at 20-95°", scores_with_no_origin("Loyalty", (20, 95)))
    for name in SETS:
        seconds = [round(run[2], 1) for run in picked_with_no_origin(name)]
        print(name, scores_with_no_origin(name), "; located within", location_errors_km(name), "km;", seconds, "s")
    for name in ("Norway", "Illapel"):
        errors_s = from_the_analysts_s(name)
        print(
            name, len(errors_s), "analysts' P, with and without the origin: median", np.median(errors_s, axis=0), end=""
        )
        print("; within 1 s", (errors_s <= 1).sum(axis=0))
    for name in ("Izu", "Loyalty"):
        residuals_s = snapped_residuals_s(name)
        print(f"{name}: R at {len(residuals_s)} stations, from {residuals_s.min():+.1f} to {residuals_s.max():+.1f} s")
    print("Near earthquakes taken for distant, by distance, and the number tried", near_earthquakes_taken_for_distant())
    print("Picks in real noise, and stations", picks_in_noise())
    if "alone" in sys.argv:
        print("Loyalty at 20-95°, each station alone", scores_of_each_alone("Loyalty", (20, 95)))
