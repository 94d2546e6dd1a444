"""The ticks of an axis: at round numbers, at powers of ten, or at whole units of the calendar."""

import math

import numpy as np

Ticks = list[tuple[float, str]]
"""The value and the label of each tick."""

_DAY_S = 86_400
_CALENDAR_STEPS = (
    *(("s", 1, count) for count in (1, 2, 5, 10, 15, 30)),
    *(("m", 60, count) for count in (1, 2, 5, 10, 15, 30)),
    *(("h", 3600, count) for count in (1, 2, 3, 6, 12)),
    *(("D", _DAY_S, count) for count in (1, 2, 4, 7, 14)),
    *(("M", 30.4 * _DAY_S, count) for count in (1, 2, 3, 6)),
    *(("Y", 365.25 * _DAY_S, count) for count in (1, 2, 5, 10, 20, 50, 100, 200, 500)),
)
"""The steps of a time axis: numpy's unit, its length in seconds, and how many of it."""


def number_ticks(low: float, high: float, max_count: float) -> Ticks:
    """Return at most about so many ticks, at a step of 1, 2 or 5 times a power of ten."""
    least_step = (high - low) / max(max_count, 2)
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least_step)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    values = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(value, f"{value:z,.{decimals}f}".replace("-", "−")) for value in values.tolist()]


def power_ticks(high: float) -> Ticks:
    """Return the ticks of an axis of the logarithms of counts, from 1 up."""
    return [(float(power), f"{10**power:,}") for power in range(math.floor(high) + 1)]


def time_ticks(start_s: float, end_s: float, max_count: float) -> Ticks:
    """Return at most about so many ticks between two times, in seconds since 1970. Midnight shows the date."""
    least_step_s = (end_s - start_s) / max(max_count, 2)
    unit, _, count = next((one for one in _CALENDAR_STEPS if one[1] * one[2] >= least_step_s), _CALENDAR_STEPS[-1])
    first, last = np.array([start_s, end_s]).astype("datetime64[s]").astype(f"datetime64[{unit}]").astype(int).tolist()
    from_zero = first + (1970 if unit == "Y" else 0)
    moments = np.arange(first + -from_zero % count, last + 1, count).astype(f"datetime64[{unit}]")
    ticks = []
    for moment in moments:
        seconds = int(moment.astype("datetime64[s]").astype(int))
        date, _, clock = str(moment.astype("datetime64[m]") if unit == "h" else moment).partition("T")
        if start_s <= seconds <= end_s:
            ticks.append((float(seconds), clock if seconds % _DAY_S else date))
    return ticks
