"""What is wrong with a station, judged against the prediction and against the other stations."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.notes import in_words
from phaselens.operations.waveforms.station_evidence import SHIFTS_S, TURNS_DEG, Comparison, Levels
from phaselens.session.comparisons import Fault
from phaselens_engine.arrays import BoolArray, FloatArray

_ENOUGH_STATIONS = 5
"""With fewer, a station is held to the prediction alone, and given more room."""
_POOR_SHAPE = 0.5
_NO_RISE = 2.5
_TOO_NOISY = 4.5
"""A channel that rises less above its noise cannot show which way round it is."""
_WRONG_GAIN = {"vertical": 3.0, "horizontal": 4.0, "sensor": 2.5}
_TRIPLICATED_KM = 2800
_TRAPPED_S_KM = 4400
_SOUND_TURN_DEG = 10
_LEAST_TURN_DEG = 25
"""Paths bend by nearly as much."""
_CORE_CAUSTIC_KM = 15_000
_SOUND_SHIFT_S = 4.0
_CONVINCING = 0.9
"""By how much the score of a fault must beat that of a sound station."""
_LEAST_LATE_SCORE = 0.9
"""For each channel. A sound one scores 1.3 or more."""
_TURNED = 0.35
_UNDECIDED = 0.3
_FLAT = 1e-6
_SECOND_FAULT = 1.2


@dataclass(frozen=True, slots=True)
class Usual:
    """What the stations have in common is the source's or the model's error, and no fault of theirs."""

    ratio: float
    shift_s: float
    room: float
    """The factor by which limits are widened."""
    period_s: float
    source_fits: bool
    """Whether the first wave has the predicted shape and sign at most stations."""


def usual_of(comparisons: Sequence[Comparison], period_s: float, *, has_size: bool) -> Usual:
    ratios = [r for c in comparisons if c.record.is_calibrated for r in c.levels().ratio[:1] if r > 0]
    near = np.abs(SHIFTS_S) <= 10 + period_s / 4
    as_stated = np.abs(TURNS_DEG).argmin()
    shifts_s = [
        SHIFTS_S[near][c.scores(np.ones(len(c.record.names)))[0, 0, as_stated, near].argmax()] for c in comparisons
    ]
    shapes = np.array([found[near] for c in comparisons if (found := c.first_wave_fits()) is not None]).reshape(
        -1, near.sum()
    )
    upright, upturned = (np.median((sign * shapes).max(axis=1)) for sign in (1, -1)) if len(shapes) > 2 else (1, 0)
    source_fits = bool(upright > max(upturned, _POOR_SHAPE))
    is_enough = len(comparisons) >= _ENOUGH_STATIONS
    ratio = float(np.median(ratios)) if len(ratios) >= _ENOUGH_STATIONS else 1.0 if has_size else np.nan
    return Usual(
        ratio, float(np.median(shifts_s)) if is_enough else 0.0, 1.0 if is_enough else 1.5, period_s, source_fits
    )


def diagnose(comparison: Comparison, usual: Usual) -> list[Fault]:
    """Sizes come first, so that a channel which is dead or far too large does not bend the rest."""
    dead = _dead(comparison, usual)
    rough = _sizes(comparison, comparison.levels(), usual)
    rough = np.maximum(rough / max(np.median(rough), 1e-30), 1e-30)
    factors = np.where(dead, 0, np.where(np.abs(np.log(rough)) > np.log(_WRONG_GAIN["horizontal"]), 1 / rough, 1))
    factors *= ~(comparison.rises() < _TOO_NOISY) & comparison.holds_the_onset
    wiring, shift_s, turn_deg = _wiring(comparison, factors, usual) if factors.any() else ([], 0.0, 0.0)
    levels = comparison.levels(shift_s, turn_deg)
    sizes = _sizes(comparison, levels, usual)
    found = _gains(comparison, levels, sizes, dead, usual)
    # Nothing tells a dead channel that hisses from one whose gain is so low that the hiss covers the waves.
    if (faint := dead & (sizes > _FLAT) & (sizes < 0.1)).any():
        said = f"the waves on {_names(comparison, faint)} are at least {_times(np.log(sizes[faint].max()))}"
        found.append(Fault(comparison.record.station_id, "gain", "", f"{said}, if they are there"))
    if dead.any():
        names = _names(comparison, dead)
        text = f"{names} {'shows' if dead.sum() == 1 else 'show'} nothing of the earthquake"
        found.insert(0, Fault(comparison.record.station_id, "dead", f"{names} dead", text))
    return found + wiring


def _names(comparison: Comparison, which: BoolArray) -> str:
    return in_words(
        [name or "the channel" for name, is_it in zip(comparison.record.names, which, strict=True) if is_it]
    )


def _dead(comparison: Comparison, usual: Usual) -> BoolArray:
    """Flat, or with no rise where the waves should stand far above its noise. A noisy channel is not dead."""
    rises, levels = comparison.rises(), comparison.levels()
    is_due = levels.predicted * usual.ratio > 5 * levels.noise if comparison.record.is_calibrated else False
    others_rise = np.nan_to_num(rises).max() > 300 and (np.nan_to_num(rises) > 30).sum() >= 2
    return np.asarray((levels.recorded == 0) | ((rises < _NO_RISE) & (is_due | others_rise)))


def _sizes(comparison: Comparison, levels: Levels, usual: Usual) -> FloatArray:
    """Against what a sound channel would record; 1 where there is no telling. With no response, against the others."""
    sizes = levels.ratio / usual.ratio
    if not (comparison.record.is_calibrated and np.isfinite(usual.ratio)):
        known = levels.ratio[levels.ratio > 0]
        sizes = levels.ratio / np.median(known) if len(known) == 3 else np.ones(len(sizes))
    is_clear = levels.is_clear & (comparison.follows() > 0.5)
    return np.nan_to_num(np.where(is_clear, sizes, np.minimum(sizes, 1)), nan=1.0)


def _gains(comparison: Comparison, levels: Levels, sizes: FloatArray, dead: BoolArray, usual: Usual) -> list[Fault]:
    room = usual.room * (1 if _TRIPLICATED_KM < comparison.distance_km < _CORE_CAUSTIC_KM else 1.8)
    is_vertical, logs = np.abs(comparison.record.along[:, 0]) > 0.7, np.log(np.maximum(sizes, 1e-30))
    limits = np.log(room * np.where(is_vertical, _WRONG_GAIN["vertical"], _WRONG_GAIN["horizontal"]))
    limits += np.log(1.5) * (~is_vertical & (logs > 0) & (_TRIPLICATED_KM < comparison.distance_km < _TRAPPED_S_KM))
    wrong, counts = (np.abs(logs) > limits) & ~dead, levels.is_clear & ~dead
    if counts.sum() == 3:  # the ground under a station changes all its channels alike
        wrong |= (np.abs(logs) > 0.7 * limits) & (np.abs(logs - (logs.sum() - logs) / 2) > 1.1 * limits)
    whole = logs[counts].mean() if counts.sum() > 1 else 0.0
    if abs(whole) > np.log(room * _WRONG_GAIN["sensor"]) and (logs[counts] / whole > 0.5).all():
        wrong = counts | wrong
    if not wrong.any():
        return []
    least, most = logs[wrong].min(), logs[wrong].max()
    alike = (
        [(wrong, logs[wrong].mean())]
        if most - least < 1.5
        else [(np.arange(len(logs)) == n, logs[n]) for n in np.flatnonzero(wrong)]
    )
    parts = [f"{_names(comparison, which)} about {_times(log)}" for which, log in alike]
    text = f"the waves on {' and on '.join(part.replace(' about', ' are about') for part in parts)}"
    return [Fault(comparison.record.station_id, "gain", "; ".join(parts), text)]


def _times(log: float) -> str:
    return f"{float(f'{np.exp(abs(log)):.1g}'):,.0f} times too {'large' if log > 0 else 'small'}"


def _wiring(comparison: Comparison, factors: FloatArray, usual: Usual) -> tuple[list[Fault], float, float]:
    """Faults of polarity, orientation and clock; and the shift and the turn that go with them."""
    scores, is_near = comparison.scores(factors), comparison.distance_km < _TRIPLICATED_KM
    sound_s = usual.room * max(_SOUND_SHIFT_S, usual.period_s / 10) * (2 if is_near else 1)
    on_time, tried = np.abs(SHIFTS_S - usual.shift_s) <= sound_s, []
    for fault, cost, up, mirror, turns in _hypotheses(comparison, factors):
        for is_late in (False, True):
            own = np.where(turns[:, None] & (on_time != is_late), scores[up, mirror], -np.inf)
            turn, shift = np.unravel_index(own.argmax(), own.shape)
            # Among hundreds of shifts, one fits noise a little.
            if is_late and own[turn, shift] < _LEAST_LATE_SCORE * (factors > 0).sum():
                continue
            late_cost = (_SECOND_FAULT if fault else 0) + _CONVINCING if is_late else 0
            faults = [fault(TURNS_DEG[turn])] if fault else []
            faults += [_clock(comparison, SHIFTS_S[shift] - usual.shift_s)] * is_late
            score = own[turn, shift] - usual.room * (cost + late_cost)
            tried.append((score, faults, SHIFTS_S[shift], 0.0 if mirror else TURNS_DEG[turn]))
    tried.sort(key=lambda one: -one[0])
    (best, faults, shift_s, turn_deg), (next_best, others, _, _) = tried[0], tried[min(1, len(tried) - 1)]
    # Only T tells a turn from one reversed horizontal, and T may be faint.
    if best - next_best < _UNDECIDED and {fault.kind for fault in (*faults, *others)} == {"polarity", "orientation"}:
        faults = [*faults, replace(others[0], brief="", text=f"or else {others[0].text}")]
    return faults, shift_s, turn_deg


_Hypothesis = tuple[Callable[[float], Fault] | None, float, int, int, BoolArray]
"""What it makes of the best turn, its cost, whether Z is reversed and the horizontals mirrored, and its turns."""


def _hypotheses(comparison: Comparison, factors: FloatArray) -> Iterator[_Hypothesis]:
    key, along = comparison.record.station_id, comparison.record.along
    usable = (factors > 0) & np.isfinite(along).all(axis=1)
    vertical, level = usable & (np.abs(along[:, 0]) > 0.7), usable & (np.abs(along[:, 0]) < 0.3)

    def near(turn_deg: float) -> BoolArray:
        return np.asarray(
            np.abs((TURNS_DEG - turn_deg + 180) % 360 - 180) <= _SOUND_TURN_DEG * (level.sum() == 2) + 2.5
        )

    def reversed_(which: BoolArray) -> Callable[[float], Fault]:
        names = _names(comparison, which)
        return lambda _: Fault(key, "polarity", f"{names} reversed", f"the polarity of {names} is reversed")

    def turned(turn_deg: float) -> Fault:
        way = "" if abs(turn_deg) == 180 else f" {'clockwise' if turn_deg > 0 else 'anticlockwise'}"
        text = f"the horizontals point about {abs(turn_deg):.0f}°{way} from their stated azimuths"
        return Fault(key, "orientation", f"horizontals turned {turn_deg:+.0f}°", text)

    yield None, 0.0, 0, 0, near(0)
    if vertical.any():
        yield reversed_(vertical), _CONVINCING, 1, 0, near(0)
    if vertical.any() and level.any():
        yield reversed_(usable), _CONVINCING, 1, 0, near(180)
    if level.sum() == 1:
        yield reversed_(level), _CONVINCING, 0, 0, near(180)
    if level.sum() == 2:
        yield turned, _TURNED, 0, 0, np.abs(TURNS_DEG) >= _LEAST_TURN_DEG
        swapped = Fault(
            key,
            "orientation",
            "horizontals swapped",
            "the horizontals are swapped, or one is reversed and both are turned",
        )
        yield lambda _: swapped, 1.5 * _CONVINCING, 0, 1, np.ones(len(TURNS_DEG), bool)
        for n in np.flatnonzero(level):
            # Reversing a channel mirrors the motion in the line of the other.
            other_deg = np.degrees(np.arctan2(along[n, 2], along[n, 1])) + 90
            only_on_t = abs((2 * other_deg + 180) % 360 - 180) < _LEAST_TURN_DEG + _SOUND_TURN_DEG
            cost = _CONVINCING if only_on_t else 0.9 * _TURNED
            yield reversed_(np.arange(len(level)) == n), cost, 0, 1, near(-2 * other_deg)


def _clock(comparison: Comparison, late_s: float) -> Fault:
    way = ("late", "ahead") if late_s > 0 else ("early", "behind")
    text = f"every wave is about {abs(late_s):.0f} s {way[0]}, as if the clock were {way[1]}"
    return Fault(comparison.record.station_id, "clock", f"clock {late_s:+.0f} s", text)
