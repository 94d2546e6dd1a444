"""A location in sentences, for the window, the command line and the bulletin."""

from phaselens.core.events.origins import SCATTER_ALONE, Origin
from phaselens.core.notes import degree_decimals, length_text
from phaselens.core.times import clock

_MOST_NAMED = 12


def refusal(solution: Origin) -> str:
    shift_km = solution.quality and solution.quality.shift_km
    away = f", {length_text(shift_km[0], km_decimals=0)} from the origin," if shift_km else ""
    return f"The solution{away} is listed but not adopted: {solution.rejection_reason}."


def left_out_text(solution: Origin) -> str:
    """Those with one reason together."""
    by_reason: dict[str, list[str]] = {}
    for _, name, why in solution.quality.left_out if solution.quality else ():
        by_reason.setdefault(why, []).append(name)
    lists = [
        ", ".join(names[:_MOST_NAMED])
        + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        + f" ({why})"
        for why, names in by_reason.items()
    ]
    return f"Left out: {'; '.join(lists)}." if lists else ""


def describe(solution: Origin) -> list[str]:
    """In sentences, the most important first."""
    origin, quality = solution.hypocentre, solution.quality
    decimals, depth_km = (
        degree_decimals(quality.ellipse.minor_km if quality and quality.ellipse else None),
        origin.depth_km or 0.0,
    )
    digits = 3 if decimals > 3 else 2
    place = f"{clock(origin.time_ns, digits)}, {origin.latitude:.{decimals}f}°, {origin.longitude:.{decimals}f}°"
    if quality is None or quality.ellipse is None:
        return [f"{place}, {length_text(depth_km)} deep, as typed."]
    ellipse, used = quality.ellipse, sum(use.weight > 0 for use in quality.arrivals)
    if ellipse.depth_km is None:
        depth = f"{length_text(depth_km)} deep ({'fixed' if quality.depth_is_assigned else 'held'})"
    else:
        depth = f"{length_text(depth_km, ellipse.depth_km, joined_by=' ± ')} deep"
    said = [f"{place}, {depth}.", f"RMS {quality.rms_s:.{digits}f} s, gap {quality.gap_deg:.0f}°."]
    if quality.shift_km:
        across_km, down_km = quality.shift_km
        vertically = f", and {length_text(abs(down_km))} {'down' if down_km > 0 else 'up'}" * bool(round(down_km, 4))
        said.append(f"Moved {length_text(across_km)}{vertically}.")
    if "epicentre" not in quality.fixed:
        said.append(
            f"90% ellipse {length_text(ellipse.major_km, ellipse.minor_km)} towards {ellipse.azimuth_deg:.0f}°."
        )
    said += [f"Held: the {' and the '.join(quality.fixed)}."] * bool(quality.fixed)
    offered = max(used + len(quality.left_out), len(quality.arrivals))
    return [
        *said,
        f"{used} of {offered} picks, at {quality.stations} stations, in {quality.model}.",
        *filter(None, [left_out_text(solution)]),
        *quality.remarks,
        *[SCATTER_ALONE] * ("epicentre" not in quality.fixed),
    ]
