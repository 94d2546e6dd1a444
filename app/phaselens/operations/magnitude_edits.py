"""Edits to amplitudes, and to the magnitudes that follow from them."""

from collections.abc import Sequence
from dataclasses import replace

from phaselens.core.errors import PreconditionError
from phaselens.core.events.items import Item
from phaselens.core.events.magnitudes import AMPLITUDE_TYPES, MAGNITUDE_TYPES, Amplitude, Magnitude, StationMagnitude
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick, new_id
from phaselens.core.times import from_seconds
from phaselens.operations.magnitudes.measuring import coda_reading, swing_in
from phaselens.operations.magnitudes.scales import latest, scale_of, shown_kind
from phaselens.operations.magnitudes.sensors import component_of, outside_passband, suits, too_slow
from phaselens.operations.magnitudes.values import network_value, station_values, summary
from phaselens.operations.magnitudes.windows import onset_ns
from phaselens.processing.processing import has_responses, lack_of_response
from phaselens.processing.quality import SPOILS_AMPLITUDES, defect_in
from phaselens.session import remarks
from phaselens.session.review import Review
from phaselens.store.out_of_date import basis_of_magnitude
from phaselens_engine.source import calibration

_PREFERENCE = ("ML", "mb_Lg", "mb", "Ms_20", "mB_BB", "Ms_BB", "Mc")
_MB_SATURATES = 6.5


def adopt(
    review: Review, measured: Sequence[Amplitude], label: str = "measure the magnitude", kinds: Sequence[str] = ()
) -> str:
    """New amplitudes take the place of those of their kind on the same channels, and the magnitudes follow.

    Automatic readings from another of the station's sensors go too.
    `kinds` are those to work out and report, besides any that the review has; by default, those measured.
    """
    signature, places = review.signature(), {(a.kind, a.channel) for a in measured}
    fresh = [replace(amplitude, **signature) for amplitude in measured]
    sensors = {(a.kind, a.channel.station_id): _sensor_of(a) for a in measured}
    old = [
        a
        for a in review.all_of(Amplitude)
        if (a.kind, a.channel) in places
        or (a.automatic and sensors.get((a.kind, a.channel.station_id), _sensor_of(a)) != _sensor_of(a))
    ]
    ours = [*(amplitude for amplitude in review.all_of(Amplitude) if amplitude not in old), *fresh]
    asked = [k for k in MAGNITUDE_TYPES if k in (kinds or {a.kind for a in measured} or latest(review) or ["ML"])]
    superseded = [m for m in review.all_of(Magnitude) if m.origin_id == review.results.origin_id]
    made = _magnitudes(review, review.results.origin_id, review.origin, ours, [*asked, *latest(review)])
    review.edit(label, put=[*fresh, *made], remove=[*old, *superseded])
    said = {kind: summary(review, station_values(review, kind=kind), kind) for kind in asked}
    found = [m for m in reversed(made) if isinstance(m, Magnitude) and m.kind in said]
    if len(found) > 1:
        return ", ".join(f"{m.kind} {m.value:.2f}" for m in found) + ". Shift+N shows each one's stations."
    return said[found[0].kind] if found else " ".join(said.values())


def _sensor_of(amplitude: Amplitude) -> tuple[str, str]:
    return amplitude.channel.location, amplitude.channel.instrument


def refreshed(review: Review, solution: Origin) -> list[Item]:
    """For a new origin, the magnitudes that the review has made before."""
    return _magnitudes(review, solution.id, solution.hypocentre, review.all_of(Amplitude), list(latest(review)))


def _magnitudes(
    review: Review, origin_id: str, origin: Origin | None, ours: Sequence[Amplitude], kinds: Sequence[str]
) -> list[Item]:
    """The one to prefer is the last, and the newest."""
    made = []
    for kind in dict.fromkeys(kinds):
        values = station_values(review, origin, ours, kind)
        if network := network_value(values):
            data = tuple(StationMagnitude(a.channel, round(value, 3), a.id) for s in values for a, value in s.data)
            value, spread = (round(number, 3) for number in network)
            basis = basis_of_magnitude(review.all_of(Pick), ours, kind)
            constants = scale_of(review, kind).constants
            made.append(
                Magnitude(
                    new_id("magnitude"),
                    value,
                    spread,
                    constants,
                    origin_id,
                    data,
                    origin=origin,
                    basis=basis,
                    kind=kind,
                )
            )
    is_great = any(m.kind == "Ms_20" and m.value >= _MB_SATURATES for m in made)
    stations = max((m.station_count for m in made), default=0)
    # One that rests on a stray station or two gives way to one that the network measured.
    made.sort(
        key=lambda m: (4 * m.station_count >= stations, is_great and m.kind == "Ms_20", -_PREFERENCE.index(m.kind))
    )
    signature = review.signature()
    return [
        replace(m, author=signature["author"], created_ns=signature["created_ns"] + 1000 * n)
        for n, m in enumerate(made)
    ]


def _kind_at_cursor(review: Review, instrument: str) -> str:
    """What a swing on that instrument is a reading for, there."""
    key, view = review.view.station, review.view
    way, s_ns = review.distance_azimuth(key), review.first_ns(key, "S")
    degrees, is_p = way.distance_deg if way else 0, s_ns is None or view.cursor_ns < s_ns
    if instrument == "velocity":
        return "mB_BB" if is_p and degrees >= 20 else "Ms_BB" if not is_p and degrees >= 2 else "velocity"
    by_instrument = {"Wood-Anderson": "ML", "WWSSN-LP": "Ms_20", "WWSSN-SP": "mb" if is_p or degrees >= 20 else "mb_Lg"}
    return by_instrument.get(instrument, instrument)


def measure_at_cursor(review: Review) -> str:
    """The largest swing close to the cursor, on the chosen component of the instrument on screen."""
    view, key = review.view, review.view.station
    if not has_responses(sensor := review.sensor(key)):
        raise PreconditionError(f"Cannot measure here: {lack_of_response(sensor)}.")
    instrument = view.instrument or AMPLITUDE_TYPES[shown_kind(review)][2] or "Wood-Anderson"
    kind, lane = _kind_at_cursor(review, instrument), review.lanes(key, "ZNE").lanes[review.component]
    if unfit := too_slow(sensor, kind) or outside_passband(sensor, lane, kind):
        raise PreconditionError(f"Cannot measure {kind} here: {unfit}.")
    if kind in MAGNITUDE_TYPES and not suits(lane.channel, scale := scale_of(review, kind)):
        name = f"The calibration {scale.constants}" if kind == "ML" else kind
        raise PreconditionError(f"{name} is for the {component_of(scale)}; choose that component.")
    if (view.instrument, view.rotation, review.filter) != (instrument, "ZNE", None):
        review.update_view(instrument=instrument, rotation="ZNE", filter_on=False)
        return f"This is the {instrument} trace. Put the cursor on the swing, and press the key again."
    trace, reach_ns = review.traces[review.component], (review.window_ns[1] - review.window_ns[0]) // 100
    # Zoomed in, the nearest zero crossing may be farther off than that.
    nearby = (
        swing_in(trace, (view.cursor_ns - n * reach_ns, view.cursor_ns + n * reach_ns), kind) for n in (1, 3, 9, 27)
    )
    if (swing := next(filter(None, nearby), None)) is None:
        raise PreconditionError("There is no swing at the cursor.")
    # A swing that is itself whole is not the largest, if others in the same train of waves are clipped.
    reach_ns = from_seconds(max(10.0, 5 * (swing.period_s or 0)))
    if defect := defect_in(sensor, (swing.time_ns - reach_ns, swing.time_ns + reach_ns), SPOILS_AMPLITUDES):
        raise PreconditionError(f"Cannot measure here: {defect}.")
    name, unit, _ = AMPLITUDE_TYPES[kind]
    read = f"{name} {remarks.size_text(swing.value, unit.replace('(s*s)', 's**2'))} at {swing.period_s:.3g} s."
    review.update_view(scale=kind if kind in MAGNITUDE_TYPES else view.scale)
    return f"{read} {adopt(review, [replace(swing, automatic=False)], f'amplitude at {lane.channel.station}')}".strip()


def end_coda_at_cursor(review: Review) -> str:
    key = review.view.station
    lanes = [lane for lane in review.lanes(key, "ZNE").lanes if lane.channel.component == "Z"]
    if review.origin is None or not lanes:
        raise PreconditionError(f"A coda needs {'the vertical' if review.origin else 'an origin'}.")
    reading = coda_reading(lanes[0], onset_ns(review, key), review.view.cursor_ns)
    if reading.value < 1:
        raise PreconditionError("Put the cursor where the coda ends, after P.")
    review.update_view(scale="Mc")
    said = adopt(review, [replace(reading, automatic=False)], f"coda at {reading.channel.station}")
    return f"Coda {reading.value:.1f} s. {said}"


def toggle_station(review: Review) -> str:
    """Leave the selected station out of the magnitude that is shown, or take it back."""
    [station] = [value for value in station_values(review, kind=shown_kind(review)) if value.key == review.view.station]
    if not (read := [amplitude for amplitude in station.amplitudes if amplitude.value]):
        raise PreconditionError("This station has no amplitude.")
    rejected = not all(amplitude.rejected for amplitude in read)
    if read[0].id not in review.items:
        raise PreconditionError(
            f"This amplitude came with the event; disable its {AMPLITUDE_TYPES[read[0].kind][0]} pick to leave it out."
        )
    changed = [
        replace(
            a,
            id=new_id("amplitude"),
            rejected=rejected,
            rejection_reason="",
            automatic=a.automatic and not a.rejection_reason,
        )
        for a in read
    ]
    return adopt(review, changed, f"use of the amplitudes at {station.key}")


def next_kind(review: Review) -> str:
    kind = MAGNITUDE_TYPES[(MAGNITUDE_TYPES.index(shown_kind(review)) + 1) % len(MAGNITUDE_TYPES)]
    review.update_view(scale=kind)
    return summary(review, station_values(review, kind=kind), kind)


def choose_calibration(review: Review, text: str) -> str:
    review.update_view(calibration=calibration(text).name, scale=None)
    return (
        adopt(review, [], "change the calibration", ["ML"])
        if "ML" in latest(review)
        else summary(review, station_values(review))
    )
