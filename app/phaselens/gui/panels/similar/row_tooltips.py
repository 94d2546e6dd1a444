"""The headings of the aligned rows, and the tooltips of the rows."""

from phaselens.core.times import format_time_of_day
from phaselens.session.similar.aligned_rows import AlignedRow
from phaselens.session.similar.row_edits import milliseconds_text

HEADINGS = ("Event time (UTC)", "Mag.", "Correlation", "Pick offset", "")
HEADINGS_TOOLTIP = (
    "Each row is one event's record, shifted to match the others.\n"
    "Correlation: its correlation coefficient with the other rows.\n"
    "Pick offset: how much later its pick (solid line) is than the median pick (dashed line)."
)
_WARNINGS = {
    "reversed": "Reversed: the record matches the others only upside down.",
    "ambiguous": "Ambiguous: the record may be aligned one cycle off.",
}


def describe_row(row: AlignedRow, name: str) -> str:
    """Return a row's values, and what its shading and its remarks mean."""
    lines = [f"Event of {name}"]
    if row.match:
        lines.append(f"Correlation: {row.match.coefficient:.2f}{'' if row.is_aligned else ', too low to align it'}")
    if row.pick:
        lines.append(f"{row.pick.phase} pick (solid line) at {format_time_of_day(row.pick.time_ns, 3)} UTC")
    if row.offset_s is not None:
        lines.append(f"Offset from the median pick (dashed line): {milliseconds_text(row.offset_s)}")
    if row.is_out_of_line:
        lines.append("Shaded: the pick is an outlier among the rows.")
    return "\n".join(filter(None, (*lines, _WARNINGS.get(row.warning), row.remark)))
