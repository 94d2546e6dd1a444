"""phaselens inspect"""

import argparse
from typing import Any

from phaselens.cli import options
from phaselens.cli.printing import add_format, print_columns, print_json
from phaselens.core.errors import InputError
from phaselens.core.events.picks import Pick
from phaselens.core.notes import Note, report_lines
from phaselens.core.times import iso
from phaselens.io.readers.tables.sheet import as_text
from phaselens.session import section
from phaselens.session.queue.session import Session
from phaselens.session.report import notes_of
from phaselens.session.review import Review


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_inputs(parser)
    options.add_event(parser, "all")
    add_format(parser)


def run(arguments: argparse.Namespace) -> None:
    session = Session.open(arguments.paths, options.options_from(arguments))
    events, notes = [], list(session.dataset.notes)
    for entry in options.chosen_entries(session, arguments.event):
        try:
            review = session.load(entry)
        except InputError as error:
            notes.append(Note("skipped", str(error)))
        else:
            events.append(_event(review))
            notes += notes_of(review)
    if arguments.format == "json":
        print_json({"events": events, "notes": report_lines(notes)})
    elif arguments.format == "csv":
        rows = [{"event": event["time"], **station} for event in events for station in event["stations"]]
        _print_stations(rows, "csv")
        for line in report_lines(notes):
            options.warn(line)
    else:
        for event in events:
            place = (
                "{latitude:.4f}, {longitude:.4f}, {depth_km} km deep".format(**event) if event["time"] else "no origin"
            )
            print(
                f"{event['title']}: {place}; {len(event['stations'])} stations,",
                "{picks} picks; {status}".format(**event)
                + "".join(f"; {kind} out of date" for kind in event["out_of_date"]),
            )
            _print_stations(event["stations"], "table")
            print()
        lines = report_lines([n for n in notes if n.kind in ("skipped", "changed")]) + report_lines(
            [n for n in notes if n.kind not in ("skipped", "changed")], 6
        )
        print("\n".join(lines))


def _print_stations(rows: list[dict[str, Any]], form: str) -> None:
    def cell(value: Any) -> Any:
        value = " ".join(value) if isinstance(value, list) else value
        return as_text(value) if isinstance(value, str) and form == "csv" else value

    if rows:
        print_columns({name: [cell(row[name]) for row in rows] for name in rows[0]}, form)


def _event(review: Review) -> dict[str, Any]:
    origin = review.origin
    return {
        "title": review.title,
        "time": origin and iso(origin.time_ns),
        **{name: origin and getattr(origin, name) for name in ("latitude", "longitude", "depth_km")},
        "magnitude": review.magnitude,
        "status": review.verdict.status,
        "out_of_date": [result.kind for result in review.out_of_date],
        "model": review.model.name,
        "picks": len(review.all_of(Pick)),
        "stations": [_station(review, key) for key in section.station_order(review)],
    }


def _station(review: Review, key: str) -> dict[str, Any]:
    station, way = review.stations[key], review.distance_azimuth(key)
    ids = list(dict.fromkeys(channel.id for sensor in station.sensors for channel in sensor.channels))
    several = len({channel.location for channel in ids}) > 1
    return {
        "id": key,
        "channels": [f"{channel.location}.{channel.channel}" if several else channel.channel for channel in ids],
        "distance_deg": way and way.distance_deg,
        "azimuth_deg": way and way.azimuth_deg,
        **{name: station.place and getattr(station.place, name) for name in ("latitude", "longitude")},
        "rate_hz": review.sensor(key).rate_hz,
        "response": all(channel.response for channel in review.sensor(key).channels),
        "picks": len(review.picks_by_station.get(key, [])),
    }
