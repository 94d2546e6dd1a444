"""Automatic picks beside the analysts', and beside ObsPy's ar_pick. Run this file to print the figures."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from obspy.signal.trigger import ar_pick

from phaselens import autopick
from phaselens.core.events.pick_probability import stated_probability
from phaselens.core.phases import direct_wave
from phaselens.operations.picking.guided import pick_near_predictions
from phaselens.operations.picking.targets import station_targets
from phaselens.processing.prediction.uncertainty import BAND_SIGMAS
from phaselens.processing.residuals import pick_probability
from phaselens.processing.traces.resampling import resampled
from recordings import RECORDINGS, each_folder, reviews_in

# The analysts' common offset from the onsets, and how long before the origin to look for noise; in seconds.
# Corinth has no such stretch: a foreshock comes 6 s before it.
SETS = {"C_local_2013_alpine_fault": (0.12, 25), "C_local_2010_corinth": (0.0, 11)}


def ours(review):
    proposals = pick_near_predictions(station_targets(review))
    return {(key, pick.phase): pick.time_ns for key, picks in proposals.items() for pick in picks}


def obspys(review):
    """With the parameters of ObsPy's tutorial, from 5 s before the origin to 25 s after."""
    review.update_view(filter_on=False)
    found, start_ns = {}, review.reference_ns - 5 * 10**9
    for key in review.stations:
        traces, rate = review.traces_in("ZNE", key), review.sensor(key).rate_hz
        motion = np.nan_to_num(resampled(traces, start_ns, 1 / rate, int(30 * rate)))
        z, n, e = (motion[min(i, len(motion) - 1)] / (np.abs(motion).max() or 1) * 1e4 for i in range(3))
        for phase, seconds in zip("PS", ar_pick(z, n, e, rate, 1, 20, 1, 0.1, 4, 1, 2, 8, 0.1, 0.2), strict=True):
            found[key, phase] = start_ns + seconds * 1e9
    return found


def share_within_a_tenth(folder, picker):
    """Of the analysts' picks that have a waveform. No proposal is a miss."""
    hits = {"P": [], "S": []}
    for review in reviews_in(folder):
        proposed = picker(review)
        for key in review.stations:
            for pick in (pick for pick in review.picks_by_station.get(key, []) if pick.phase in hits):
                error_s = (proposed.get((key, pick.phase), np.inf) - pick.time_ns) / 1e9 - SETS[folder.name][0]
                hits[pick.phase].append(abs(error_s) <= 0.1)
    return {phase: (float(np.mean(values)), len(values)) for phase, values in hits.items()}


def share_picked_in_noise(folder, later_s=None):
    """The origin is moved into the noise before the event, or by `later_s` into its S waves and coda."""
    picked = tried = 0
    shift_ns = round(1e9 * (later_s or -SETS[folder.name][1]))
    for review in reviews_in(folder):
        early = [replace(t, origin_ns=t.origin_ns + shift_ns) for t in station_targets(review)]
        picked, tried = picked + sum(map(len, pick_near_predictions(early).values())), tried + 2 * len(early)
    return picked / tried, tried


def picked_in_gaussian_noise(folder):
    """The set is opened afresh, so that its samples are overwritten before they are checked."""
    rng, picked = np.random.default_rng(0), 0
    for review in reviews_in.__wrapped__(folder):
        for sensor in (sensor for station in review.stations.values() for sensor in station.sensors):
            for segment in (segment for channel in sensor.channels for segment in channel.segments):
                segment.samples[:] = rng.normal(size=len(segment.samples))
        picked += sum(map(len, pick_near_predictions(station_targets(review)).values()))
    return picked


def _add_records(review, other, lead_s, gain):
    """Add another event's samples to the same channels, with its origin `lead_s` before this one's."""
    shift_ns = review.reference_ns - round(lead_s * 1e9) - other.reference_ns
    theirs = {c.id: c for station in other.stations.values() for sensor in station.sensors for c in sensor.channels}
    for channel in (c for station in review.stations.values() for sensor in station.sensors for c in sensor.channels):
        for segment, added in product(channel.segments, theirs[channel.id].segments if channel.id in theirs else ()):
            time_s = (segment.start_ns - shift_ns - added.start_ns) / 1e9
            index = np.rint((time_s + np.arange(len(segment.samples)) / segment.rate_hz) * added.rate_hz).astype(int)
            # Its record is mirrored at the ends, so that its noise goes on.
            motion = np.pad(added.samples - added.samples.mean(), len(index), "reflect")
            segment.samples[:] += gain * motion[np.clip(index + len(index), 0, len(motion) - 1)]
    return shift_ns


def after_a_foreshock(*, is_repeat, is_catalogued, leads_s=(2, 8), seed=0):
    """Each Alpine Fault event with an earlier one added some seconds before it: itself, or the next in the list.

    Returns the share of the analysts' picks that are met within 0.1 s, and the share of the proposals that are instead
    within 0.25 s of the analysts' picks of the earlier event.
    """
    name, rng, met, mistaken = "C_local_2013_alpine_fault", np.random.default_rng(seed), [], []
    clean, offset_s = reviews_in(RECORDINGS / name), SETS[name][0]
    for index, review in enumerate(reviews_in.__wrapped__(RECORDINGS / name)):
        other = clean[index if is_repeat else (index + 1) % len(clean)]
        shift_ns = _add_records(review, other, rng.uniform(*leads_s), 2 ** rng.uniform(-1, 1))
        if is_catalogued:
            listed = ((replace(other.origin, time_ns=other.origin.time_ns + shift_ns), None),)
            review.record_index = replace(review.record_index, other_origins=listed)
        for key, picks in pick_near_predictions(station_targets(review)).items():
            own, earlier = ([p for p in r.picks_by_station.get(key, []) if p.phase in "PS"] for r in (review, other))

            def apart_s(ours, theirs, shift_ns=0):
                return abs((ours.time_ns - theirs.time_ns - shift_ns) / 1e9 - offset_s)

            met += [any(ours.phase == p.phase and apart_s(ours, p) <= 0.1 for ours in picks) for p in own]
            mistaken += [
                any(apart_s(ours, p, shift_ns) < 0.25 for p in earlier)
                and not any(ours.phase == p.phase and apart_s(ours, p) < 0.25 for p in own)
                for ours in picks
            ]
    return round(float(np.mean(met)), 3), round(float(np.mean(mistaken)), 3)


def _unlocated(event):
    return replace(event, origins=(), picks=(), provenance=replace(event.provenance, epicentre=None))


def unguided_shares(seed=0):
    """NCEDC's records, each cut at random so that P is 5 to 30 s in. Only one P and one S are proposed for each."""
    rng, hits = np.random.default_rng(seed), {"P": [], "S": []}
    for _, review in each_folder(RECORDINGS / "C_local_ncedc_single_stations"):
        [key], (start_ns, end_ns) = review.stations, review.entry.span_ns
        records = review.record_index.between(start_ns + int(rng.uniform(0, 25e9)), end_ns)
        proposed = {
            pick.phase: pick.time_ns for pick in autopick(_unlocated(review.event), review.metadata, records).picks
        }
        for pick in review.picks_by_station[key]:
            hits[pick.phase].append(abs(proposed.get(pick.phase, np.inf) - pick.time_ns) <= 1e8)
    return {phase: float(np.mean(values)) for phase, values in hits.items()}


@cache
def beside_the_analysts(name):
    """With the origin: each analyst's pick, and our proposal for it or None."""
    pairs = []
    for review in (
        [own for _, own in each_folder(RECORDINGS / name)] if "sichuan" in name else reviews_in(RECORDINGS / name)
    ):
        for key, picks in pick_near_predictions(station_targets(review)).items():
            theirs = (pick for pick in review.picks_by_station.get(key, []) if pick.phase in ("P", "S"))
            pairs += [(pick, next((p for p in picks if direct_wave(p.phase) == pick.phase), None)) for pick in theirs]
    return pairs


def share_within_the_band(name):
    """Of the analysts' P and S picks, in iasp91 and from the agency's origin; and their number."""
    folder = RECORDINGS / name
    inside = [
        abs(review.residual_s(pick)) <= BAND_SIGMAS * target.sigma_s[pick.phase]
        for review in ([own for _, own in each_folder(folder)] if "sichuan" in name else reviews_in(folder))
        for target in station_targets(review)
        for pick in review.picks_by_station.get(target.station_id, [])
        if pick.phase in target.sigma_s
    ]
    return round(float(np.mean(inside)), 2), len(inside)


def s_on_verticals():
    pairs = [pair for pair in beside_the_analysts("C_local_sichuan_Z") if pair[0].phase == "S"]
    return float(np.mean([ours is not None and abs(ours.time_ns - theirs.time_ns) <= 5e8 for theirs, ours in pairs]))


def polarities(name):
    """How many the analysts gave, how many of those we give too, and how many agree."""
    given = [
        (theirs, ours) for theirs, ours in beside_the_analysts(name) if theirs.polarity in ("positive", "negative")
    ]
    both = [theirs.polarity == ours.polarity for theirs, ours in given if ours and ours.polarity]
    return len(given), len(both), sum(both)


def stated_and_right():
    """Of proposals with an origin, by thirds of their stated probability."""
    early_s = {**{name: offset_s for name, (offset_s, _) in SETS.items()}, "C_local_sichuan_Z": 0.1}
    found = sorted(
        (stated_probability(ours), abs((ours.time_ns - theirs.time_ns) / 1e9 - offset_s) < 0.25)
        for name, offset_s in early_s.items()
        for theirs, ours in beside_the_analysts(name)
        if ours and stated_probability(ours) is not None
    )
    return [part.mean(axis=0).round(2).tolist() for part in np.array_split(np.array(found), 3)]


def probabilities_given_residuals(name):
    """The Brier scores of the stated probabilities and of those given the residuals, and the number of proposals."""
    rows = []
    for review in reviews_in(RECORDINGS / name):
        proposed = pick_near_predictions(station_targets(review))
        context = review.with_event(replace(review.event, picks=tuple(p for picks in proposed.values() for p in picks)))
        for key, picks in proposed.items():
            for ours, theirs in product(picks, review.picks_by_station.get(key, [])):
                if direct_wave(ours.phase) == theirs.phase and (stated := stated_probability(ours)) is not None:
                    is_right = abs((ours.time_ns - theirs.time_ns) / 1e9 - SETS[name][0]) < 0.25
                    rows.append((stated - is_right, pick_probability(context, ours) - is_right))
    return np.square(rows).mean(axis=0).round(3).tolist(), len(rows)


if __name__ == "__main__":
    print(
        "Brier scores, as stated and given the residual", {name: probabilities_given_residuals(name) for name in SETS}
    )
    print(
        "With no origin",
        unguided_shares(),
        "; S on verticals",
        s_on_verticals(),
        "; stated and right",
        stated_and_right(),
    )
    print("Polarities", {name: polarities(name) for name in ("B_regional_2015_cadiz_Z", "C_local_2010_corinth")})
    distant = ("B_regional_2015_cadiz_Z", "B_regional_norway_seisan", "A_tele_norway_seisan_Z")
    print("Within the band", {name: share_within_the_band(name) for name in (*SETS, "C_local_sichuan_Z", *distant)})
    for name in SETS:
        folder = RECORDINGS / name
        print(name, "ours", share_within_a_tenth(folder, ours), "ar_pick", share_within_a_tenth(folder, obspys))
        print(name, "in noise", share_picked_in_noise(folder))
        print(name, "4 s after the origin", share_picked_in_noise(folder, 4))
        print(name, "in Gaussian noise", picked_in_gaussian_noise(folder))
    for is_repeat, is_catalogued in product((True, False), repeat=2):
        shares = after_a_foreshock(is_repeat=is_repeat, is_catalogued=is_catalogued)
        print(f"After a foreshock (repeat {is_repeat}, catalogued {is_catalogued}): met and mistaken", shares)
    print("1 to 2 s after a repeat", after_a_foreshock(is_repeat=True, is_catalogued=False, leads_s=(1, 2)))
