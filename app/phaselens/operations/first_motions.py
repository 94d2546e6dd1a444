"""The first motions of an event, and the mechanisms that fit them."""

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events.mechanisms import FirstMotion, Mechanism
from phaselens.core.events.picks import Pick, new_id
from phaselens.core.phases import standard_name
from phaselens.core.times import NS
from phaselens.session.review import Review
from phaselens.store.out_of_date import basis_of_mechanism
from phaselens_engine.rays import stand_ins
from phaselens_engine.source import Fit, fit_polarities, is_body_wave


def polarities(review: Review) -> list[FirstMotion]:
    """Of waves that are P all the way and were read on the vertical. A reflection may turn one over."""
    predictions, found = review.predictions, []
    for pick in review.all_of(Pick) if predictions else ():
        way, key = review.distance_azimuth(review.place_key(pick)), review.place_key(pick)
        phase = standard_name(pick.phase)
        readable = pick.enabled and pick.weight > 0 and pick.polarity in ("positive", "negative")
        if not (predictions and way and readable and is_body_wave(review.model, phase)):
            continue
        if set(phase) & set("SsJ") or pick.channel.component in tuple("NE12RTQ"):
            continue
        expected = next(
            filter(lambda e: len(e.rays), (predictions.at_station(key, (n,)) for n in stand_ins(phase))), None
        )
        if expected:
            observed_s = (pick.time_ns - review.zero_ns) / NS
            row = 0 if phase == "P" else int(np.abs(expected.time_s - observed_s).argmin())
            flipped = phase[1:] not in ("", "g", "b", "n") and expected.path_sign[row] < 0
            azimuth_deg = way.azimuth_deg + 180 * (expected.rays.slowness_s_per_deg[row] < 0)
            sign = 1.0 if (pick.polarity == "positive") != flipped else -1.0
            found.append(FirstMotion(pick, float(expected.rays.takeoff_deg[row]), float(azimuth_deg), sign))
    return found


def search(review: Review) -> list[Fit]:
    if review.predictions is None:
        raise PreconditionError("A mechanism needs an origin and station coordinates.")
    motions = polarities(review)
    columns = np.array([(m.takeoff_deg, m.azimuth_deg, m.sign, m.pick.weight) for m in motions]).reshape(-1, 4).T
    return review.memo("fits", tuple(motions), lambda: fit_polarities(*columns))


def adopt(review: Review, fit: Fit) -> str:
    mechanism = Mechanism(
        new_id("mechanism"),
        fit.plane,
        polarities=len(polarities(review)),
        misfits=len(fit.misfits),
        spread_deg=round(fit.spread_deg, 1),
        origin=review.origin,
        model=review.model.name,
        basis=basis_of_mechanism(review.all_of(Pick)),
        **review.signature(),
    )
    review.edit("choose a mechanism", put=[mechanism])
    review.update_view(use_mechanism=True)
    return "The predicted amplitudes now follow this mechanism."
