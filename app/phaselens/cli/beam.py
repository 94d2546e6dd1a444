"""The command `phaselens beam`, which measures a wave's slowness and back azimuth with an array."""

import argparse
from typing import Any

from phaselens.cli import options
from phaselens.cli.events import EventCommand, command_at_time
from phaselens.cli.figures import add_figure, figure_size
from phaselens.cli.printing import add_format, names, print_columns, print_json, warn
from phaselens.core.times import format_iso, format_time_of_day, parse_iso, seconds_to_ns
from phaselens.operations.arrays.aligning import AlignmentResult, align_beam
from phaselens.operations.arrays.beaming import beam
from phaselens.operations.arrays.results import BeamResult
from phaselens.operations.arrays.selection import station_label
from phaselens.processing.models import model_for


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_inputs(parser)
    parser.add_argument("--time", metavar="ISO", required=True, help="roughly when the wave crosses the array, in UTC")
    parser.add_argument(
        "--station", metavar="NET.STA", help="the station at which --time was read (default: any, or the centre)"
    )
    parser.add_argument(
        "--filter", metavar="LOW-HIGH", help="the band in Hz (default: chosen from the noise and the aperture)"
    )
    parser.add_argument(
        "--window",
        metavar="SECONDS",
        type=float,
        help="the length of the window from the onset (default: three periods)",
    )
    parser.add_argument(
        "--component", choices=tuple("ZRTNE"), type=str.upper, default="Z", help="the component to use (default: Z)"
    )
    parser.add_argument(
        "--stations", metavar="STA,STA,...", type=names, help="the stations to use (default: the densest group)"
    )
    parser.add_argument("--delays", action="store_true", help="also measure each station's delay by cross-correlation")
    add_format(parser)
    add_figure(parser, "1300x680")


def run(arguments: argparse.Namespace) -> None:
    """Measure the wave in the records of the latest event before the time, and print it."""
    time_ns = parse_iso(arguments.time)
    if arguments.output:
        from phaselens.gui.printed.figure import check_suffix  # Qt is slow to import

        check_suffix(arguments.output)
    command, event = command_at_time(arguments, time_ns)
    result = command.call(
        beam,
        time=time_ns,
        station=arguments.station,
        filter=arguments.filter,
        window_s=arguments.window,
        component=arguments.component,
        use_stations=arguments.stations,
    )(event)
    command.print_notes(result.notes)
    delays = []
    if arguments.delays:
        alignment = align_beam(result)
        command.print_notes(alignment.notes)
        delays = _delay_rows(alignment)
    if arguments.output:
        _write_figure(arguments, command, result)
    if arguments.format == "table":
        _print_tables(result, delays)
        return
    if result.warning:
        warn(result.summary)
    if arguments.format == "json":
        print_json({**_values(result), **_lists(result), **({"delays": delays} if delays else {})})
    else:
        _print_rows(delays or [_values(result)], "csv")


def _write_figure(arguments: argparse.Namespace, command: EventCommand, result: BeamResult) -> None:
    """Draw the slowness map, the beam and the vespagram, or with `--delays` the aligned traces."""
    from phaselens.gui.printed.array_figure import write_array_figure
    from phaselens.gui.theme import THEMES
    from phaselens.session.array.measurement import ArrayMeasurement
    from phaselens.session.array.state import ArrayState

    event = result.event
    model = model_for(event, command.data.stations, command.model)
    state = ArrayState(ArrayMeasurement.of(result, model, event.origin.depth_km if event.origin else None))
    state.show_traces(arguments.delays)
    size = figure_size(arguments.size)
    write_array_figure(arguments.output, state, command.title(event), THEMES[arguments.theme], size=size)


def _values(result: BeamResult) -> dict[str, Any]:
    """Return the result's single values."""
    return {
        "back_azimuth_deg": round(result.back_azimuth_deg, 2) % 360,
        "back_azimuth_error_deg": round(result.back_azimuth_error_deg, 2),
        "slowness_s_per_deg": round(result.slowness_s_per_deg, 3),
        "slowness_error_s_per_deg": round(result.slowness_error_s_per_deg, 3),
        "coherence": round(result.coherence, 3),
        "snr": round(result.snr, 1),
        "is_reliable": result.is_reliable,
        "warning": result.warning,
        "phase": result.phase,
        "time": format_iso(result.time_ns),
        "window_start": format_iso(result.window_ns[0]),
        "window_end": format_iso(result.window_ns[1]),
        "filter": str(result.filter),
        "component": result.component,
        "reference_latitude": round(result.reference.latitude, 5),
        "reference_longitude": round(result.reference.longitude, 5),
        "aperture_km": round(result.aperture_km, 2),
    }


def _lists(result: BeamResult) -> dict[str, Any]:
    return {
        "band_hz": list(result.band_hz),
        "stations": list(map(station_label, result.station_ids)),
        "reversed": list(map(station_label, result.reversed_ids)),
        "left_out": {station_label(key): reason for key, reason in result.left_out.items()},
        "vespagram_peaks": _peak_rows(result),
    }


def _peak_rows(result: BeamResult) -> list[dict[str, Any]]:
    return [
        {
            "peak_time": format_iso(peak.time_ns),
            "slowness_s_per_deg": round(peak.slowness_s_per_deg, 2),
            "relative_height": round(peak.amplitude, 2),
            "phase": peak.phase,
        }
        for peak in (result.vespagram.peaks if result.is_reliable else ())
    ]


def _delay_rows(alignment: AlignmentResult) -> list[dict[str, Any]]:
    return [
        {
            "station": station_label(station.station_id),
            "onset": format_iso(alignment.onset_ns + seconds_to_ns(station.delay_s)),
            **{name: round(getattr(station, name), 3) for name in ("delay_s", "error_s", "residual_s", "correlation")},
        }
        for station in sorted(alignment.stations, key=lambda station: station.delay_s)
    ]


def _print_rows(rows: list[dict[str, Any]], format: str) -> None:
    print_columns({name: [row[name] for row in rows] for name in rows[0]}, format)


def _print_tables(result: BeamResult, delays: list[dict[str, Any]]) -> None:
    start, end = (format_time_of_day(time_ns, 1) for time_ns in result.window_ns)
    lines = {
        "Coherence": f"{result.coherence:.2f}",
        "Signal to noise": f"{result.snr:.1f}",
        "Band": f"{result.filter} on {result.component}"
        + (
            f"; the slowness also uses {result.band_hz[0]:g} Hz and up"
            if result.band_hz[0] != result.filter.low_hz
            else ""
        ),
        "Window": f"{start} to {end} at the centre",
        "Centre": f"latitude {result.reference.latitude:.3f}°, longitude {result.reference.longitude:.3f}°",
        "Aperture": f"{result.aperture_km:.{0 if result.aperture_km >= 100 else 1}f} km",
        "Stations": f"{len(result.station_ids)} used, {len(result.left_out)} left out",
    }
    print(result.summary, end="\n\n")
    for label, text in lines.items():
        print(f"{label:17}{text}")
    for title, rows in (("Peaks of the vespagram", _peak_rows(result)), ("Relative times", delays)):
        if rows:
            print(f"\n{title}")
            _print_rows([{name: _short(name, value) for name, value in row.items()} for row in rows], "table")


def _short(name: str, value: Any) -> Any:
    """Return a cell of a table with no more digits than it is good for."""
    if name in ("peak_time", "onset"):
        return format_time_of_day(parse_iso(value), 1 if name == "peak_time" else 3)
    return f"{value:{len(name)}.{3 if name.endswith('_s') else 2}f}" if isinstance(value, float) else value
