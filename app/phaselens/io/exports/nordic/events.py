"""The writer of one event's Nordic lines. An event from another format starts as a bare header, and is then updated."""

import re
from dataclasses import replace

from phaselens.core.events import Origin, Pick
from phaselens.core.events.origins import is_same_origin
from phaselens.core.times import NS_PER_DAY
from phaselens.io.exports import results
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.fixed_columns import put, to_ascii
from phaselens.io.exports.nordic import headers, phases
from phaselens.io.exports.nordic.distance_class import distance_class
from phaselens.io.exports.phase_lines import PhaseLine, phase_lines_of
from phaselens.io.exports.remarks import Remarks
from phaselens.io.exports.uncertainties import ConfidenceLevels, errors_at
from phaselens.io.files.scratch import original_path
from phaselens.io.quakeml.pick_matching import match_picks
from phaselens.io.read_result import SEISAN_CONFIDENCE
from phaselens.io.readers.events.event_types import TYPE_COMMENT_PREFIX, type_comments
from phaselens.io.readers.events.nordic import layout
from phaselens.io.readers.events.nordic.events import header_time_ns, read_event
from phaselens.io.readers.events.nordic.layout import Dialect
from phaselens.io.readers.lines import TextLine, decode_lines, encoding_of

_OUT_OF_DATE = re.compile(r" The \w+ is out of date")


def datum_km_of(exported: ExportEvent) -> float:
    """Return the height above sea level from which SEISAN counts this event's depth, which TEST(40) may set."""
    if exported.event.provenance.nordic:
        return exported.event.provenance.datum_km
    return exported.seisan_datum_km if exported.seisan_datum_km and _distance_class(exported) != "D" else 0.0


def below_datum(origin: Origin | None, datum_km: float) -> Origin | None:
    """Return the origin with its depth counted from a height above sea level."""
    if origin is None or origin.depth_km is None or not datum_km:
        return origin
    return replace(origin, depth_km=round(origin.depth_km + datum_km, 6))


def _distance_class(exported: ExportEvent) -> str:
    distances_km = (line.distance_km for line in phase_lines_of(exported))
    return distance_class([km for km in distances_km if km is not None], exported.event)


def _midnight_ns(first_line: str) -> int:
    return header_time_ns(TextLine(1, first_line)) // NS_PER_DAY * NS_PER_DAY


class NordicEvent:
    """The `lines` of one event: those that it came with, changed only where the event now differs from them."""

    def __init__(self, exported: ExportEvent, remarks: Remarks, dialect: Dialect | None) -> None:
        self._exported, self._remarks, self._input = exported, remarks, exported.event.provenance.nordic
        self._datum_km = datum_km_of(exported)
        self._origin = below_datum(exported.origin, self._datum_km)
        if self._datum_km and not self._input:
            height = f"{1000 * self._datum_km:,.0f} m above sea level"
            remarks.sentences.append(f"The depths count from {height}, as TEST(40) in the station file has it.")
        old = (
            decode_lines(self._input)
            if self._input
            else [TextLine(*pair) for pair in enumerate(self._bare_header(), 1)]
        )
        self._as_read = read_event(old, [])
        with_ids = zip(self._as_read.readings, self._as_read.build().picks, strict=True)
        self._old_readings = {reading.line: replace(reading, pick=pick) for reading, pick in with_ids}
        self._old_dialect, self._old_midnight_ns = layout.dialect_of(old), _midnight_ns(old[0].raw)
        self._dialect = dialect or self._old_dialect or layout.NORDIC2
        self._is_relocated = self._has_another_origin()
        line_types = [layout.line_type(line, old[0]) if line.raw.strip() else "" for line in old]
        start = next((at for at, line_type in enumerate(line_types) if line_type in ("7", "4", "")), len(old))
        end = next((at for at, line_type in enumerate(line_types) if not line_type), len(old))
        self._header = [line.raw for line in old[:start]]
        self._put_origin()
        self._put_magnitudes()
        self._put_mechanisms()
        self._put_type()
        self._put_flags()
        self._put_comments()
        self.lines = [*self._header, *self._phase_block(old[start:end]), *(line.raw for line in old[end:])]
        if self.lines != [line.raw for line in old] or not self._input:
            self._put_id_line()

    @property
    def time_ns(self) -> int:
        """Return the time in the event's first line."""
        return header_time_ns(TextLine(1, self.lines[0]))

    def as_bytes(self, *, with_blank_line: bool) -> bytes:
        """Return the lines in the encoding and with the line ends that they came with."""
        lines = [*self.lines, " " * 80] if with_blank_line and self.lines[-1].strip() else self.lines
        line_end = "\r\n" if b"\r\n" in self._input else "\n"
        return "".join(line + line_end for line in lines).encode(encoding_of(self._input), errors="replace")

    def _bare_header(self) -> list[str]:
        """Return a first line with the time and the kind of event, and a line for each waveform file."""
        exported, event = self._exported, self._exported.as_quakeml
        first = headers.with_time(headers.line_of_type("1"), (exported.origin or exported.picks[0]).time_ns)
        letters = _distance_class(exported) + layout.event_type_letter(event.type, event.type_certainty)
        traces = exported.waveforms.for_event(exported.event).traces
        names = dict.fromkeys(to_ascii(original_path(trace.path).name) for trace in traces)
        waveform_lines = [headers.line_of_type("6", name) for name in names if len(name) <= 78]
        return [put(put(first, (22, 23), letters), (46, 48), self._agency), *waveform_lines]

    @property
    def _agency(self) -> str:
        return to_ascii(results.metadata_of(self._origin).agency)[:3] if self._origin else ""

    def _has_another_origin(self) -> bool:
        new, old = self._origin, self._as_read.origins
        if new is None or not old:
            return new is not None
        return self._exported.has_own_origin or new.is_relative or not is_same_origin(new, old[0])

    def _index_of(self, line_type: str) -> int | None:
        """Return the index of the first header line of a type, after the event's first."""
        return next((at for at, line in enumerate(self._header) if at and line[79:80] == line_type), None)

    def _put_origin(self) -> None:
        """Replace the old location by the new, as SEISAN does, and update the time on lines of further magnitudes."""
        if not (self._is_relocated and self._origin):
            return
        header, before, origin, agency = self._header, self._header[0], self._origin, self._agency
        has_h_line = bool(self._index_of("H")) or not self._input or origin.is_relative
        time_ns = origin.time_ns if has_h_line else headers.nearest_tenth_ns(origin.time_ns)
        header[0] = put(headers.with_origin(before, replace(origin, time_ns=time_ns)), 80, "1")
        if header[1:2] and header[1][79:80] == "5":  # the errors of the line before
            del header[1]
        header[0] = put(header[0], (46, 48), agency) if agency else header[0]
        for at, line in enumerate(header[1:], start=1):
            repeats_the_first = line[79:80] == "1" and (line[:23], line[45:48]) == (before[:23], before[45:48])
            if repeats_the_first and not line[23:38].strip():
                header[at] = header[0][:23] + line[23:45] + header[0][45:48] + line[48:]
        at_h = self._index_of("H")
        if has_h_line:
            header[at_h or 1 : (at_h or 0) + 1] = [headers.high_accuracy_line(origin)]
        at_e = self._index_of("E")
        is_another_agencys = at_e and header[at_e][11:14].strip() not in ("", before[45:48].strip())
        at_e = None if is_another_agencys else at_e
        if at_e and agency and header[at_e][11:14].strip():
            header[at_e] = put(header[at_e], (12, 14), agency)
        level = self._exported.event.provenance.confidence or SEISAN_CONFIDENCE
        errors = errors_at(ConfidenceLevels(level, level), origin)
        error_line = headers.error_line(errors, results.quality_of(origin).gap_deg, header[at_e] if at_e else "")
        header[at_e or 1 : (at_e or 0) + 1] = [error_line] if error_line else []

    def _put_magnitudes(self) -> None:
        """Add the new magnitudes, a preferred one first. Each replaces any of the same type and agency."""
        first = self._header[0].ljust(80)
        agency = first[45:48]
        # Our agency in the first line must not lay claim to a magnitude that came with the event.
        others_by = "" if self._exported.has_own_origin and not self._input else agency
        event = self._exported.as_quakeml
        magnitudes = results.magnitudes_of(event, superseded=False, ours_by=agency, others_by=others_by)
        old = [(headers.magnitude_letter(magnitude.type), magnitude.value) for magnitude in self._as_read.magnitudes]
        new = [
            m
            for m in magnitudes
            if not any(
                letter == headers.magnitude_letter(m.type) and abs(m.value - value) < 0.0501 for letter, value in old
            )
        ]
        if not new:
            return
        fields = [field for at in layout.MAGNITUDE_COLUMNS if (field := first[at - 1 : at + 7]).strip()]
        added = [headers.magnitude_field(magnitude) for magnitude in new]
        fields = [field for field in fields if field[4:] not in {other[4:] for other in added}]
        if new[0] is magnitudes[0]:
            fields = [added.pop(0), *fields]
        self._header[0], *further_lines = headers.with_magnitudes(first, fields + added)
        at = (self._index_of("E") or 0) + 1
        self._header[at:at] = further_lines

    def _put_mechanisms(self) -> None:
        event, header = self._exported.as_quakeml, self._header
        mechanisms = results.mechanisms_of(event, superseded=False)
        for values in reversed([values for values in mechanisms if values not in self._as_read.mechanisms]):
            at = self._index_of("F" if len(values) == 3 else "M") or len(header)
            centroid = below_datum(results.centroid_with(event, values), self._datum_km)
            header[at:at] = headers.mechanism_lines(values, header[0], centroid)

    def _put_type(self) -> None:
        """Write the letter of a type that has changed, with a comment if the letter cannot give the type exactly."""
        event, old = self._exported.as_quakeml, self._as_read
        typed = event.type, event.type_certainty
        is_same = event.type == old.type and event.type_certainty in ("", old.type_certainty)
        if is_same or not (event.type or self._exported.event.classification):
            return
        # Further lines of type 1 may repeat the first, and SEISAN knows their magnitudes by that.
        first, letter = self._header[0], layout.event_type_letter(*typed)
        repeats = [line for line in self._header if line[:23] == first[:23] and line[79:80] in ("", " ", "1")]
        self._header = [put(line, 23, letter) if line in repeats else line for line in self._header]
        self._header = [line for line in self._header if not self._is_type_comment(line)]
        comments = type_comments(*typed, layout.type_as_coded(*typed))
        self._header += [line for text in comments for line in headers.comment_lines(text)]

    def _is_type_comment(self, line: str) -> bool:
        known = {text.strip() for text in self._as_read.comments}
        return line[1:].startswith(TYPE_COMMENT_PREFIX) and line[1:79].strip() not in known

    def _put_flags(self) -> None:
        """Write the flags of the origin and the mechanism in place of any earlier ones."""
        flags = results.flags_of(self._exported)
        for prefix in (results.ORIGIN_FLAG_PREFIX, results.MECHANISM_FLAG_PREFIX):
            old = [line for line in self._header if line[1:].startswith(prefix)]
            texts = [text for kind, text in flags if kind == prefix]
            old_words = [word for line in old for word in line[1 + len(prefix) : 79].split()]
            if to_ascii(" ".join(texts)).split() != old_words:
                self._header = [line for line in self._header if line not in old]
                self._header += [line for text in texts for line in headers.comment_lines(text, prefix)]

    def _put_comments(self) -> None:
        if self._is_relocated:
            self._header = [line for line in self._header if not _OUT_OF_DATE.match(line)]
        known = " ".join(" ".join(self._as_read.comments).split())
        comments = results.comments_of(self._exported.as_quakeml)
        texts = [text for text in comments if text not in known and not _OUT_OF_DATE.match(f" {text}")]
        texts += [text for text in self._exported.out_of_date_warnings if self._is_relocated or text not in known]
        self._header += [line for text in texts for line in headers.comment_lines(text)]

    def _phase_block(self, old_lines: list[TextLine]) -> list[str]:
        """Return the phase lines. A new pick follows its station's other lines, and an unreadable line stays."""
        dialect, midnight_ns = self._dialect, _midnight_ns(self._header[0])
        old_picks = {number: reading.pick for number, reading in self._old_readings.items()}
        unwritten = self._phases_to_write(midnight_ns, set(match_picks(self._exported.picks, old_picks.values())))
        new_picks = [phase.pick for phase in unwritten.values()]
        new_ids = {old_id: new_id for new_id, old_id in match_picks(new_picks, old_picks.values()).items()}
        old_codes, codes = phases.weight_codes(list(old_picks.values())), phases.weight_codes(new_picks)
        with_new_coda: list[Pick] = []
        redirected: list[Pick] = []
        onsets = list(old_picks.values())
        lines = [] if self._old_dialect is dialect or not (unwritten or old_lines) else [dialect.heading]
        for line in old_lines:
            old_pick = old_picks.get(line.number)
            if self._old_dialect is not dialect:
                lines += [line.raw] if line.text(80) not in ("", "4", "7") else []
            elif old_pick is None:
                is_old_coda = any(phases.is_coda_of(line, pick) for pick in with_new_coda)
                is_old_direction = any(phases.is_direction_of(line, pick, onsets) for pick in redirected)
                lines += [] if is_old_coda or is_old_direction else [line.raw]
            elif phase := unwritten.pop(new_ids.get(old_pick.id, ""), None):
                changed = phases.changed_line(
                    line,
                    old_pick,
                    phase,
                    dialect,
                    weights=(old_codes[old_pick.id], codes[phase.pick.id]),
                    midnights_ns=(self._old_midnight_ns, midnight_ns),
                    is_relocated=self._is_relocated,
                )
                direction_lines: list[str] = []
                if phase.pick.direction:
                    redirected.append(old_pick)
                    changed, *direction_lines = phases.with_new_direction(changed, phase, midnight_ns, dialect)
                if phase.coda_s and abs(phase.coda_s - self._old_coda_s(line.number)) >= 0.05:
                    with_new_coda.append(phase.pick)
                    lines += phases.with_coda(changed, phase.pick, phase.coda_s, midnight_ns, dialect)
                else:
                    lines.append(changed)
                lines += direction_lines
        for phase in unwritten.values():
            code, with_operator = phase.pick.channel.station, phases.with_operator(phase, self._exported.author)
            of_station = [at for at, line in enumerate(lines) if line[1:6].strip() == code and line[79:80] != "7"]
            at = of_station[-1] + 1 if of_station else len(lines)
            lines[at:at] = phases.new_lines(with_operator, codes[phase.pick.id], midnight_ns, dialect)
        return lines

    def _old_coda_s(self, line_number: int) -> float:
        amplitudes = self._old_readings[line_number].amplitudes
        return next((results.stated_value_of(one) for one in amplitudes if one.type == "END"), 0.0)

    def _phases_to_write(self, midnight_ns: int, from_the_file: set[str]) -> dict[str, PhaseLine]:
        """Return, by id, the picks that fit. A second pick of one arrival gets no weight, unless the file came so."""
        # An amplitude that came on an onset's line stays there, or SEISAN would count it twice.
        with_amplitudes = [reading.pick for reading in self._old_readings.values() if reading.amplitudes]
        shared = match_picks(self._exported.picks, with_amplitudes if self._old_dialect is self._dialect else [])
        lines = phase_lines_of(self._exported, shares_line=lambda pick, kind: pick.id in shared)
        new = (line.pick for line in lines if line.pick.id not in from_the_file)
        fitting = self._remarks.picks_that_fit(new, station=5, phase=8)
        new_ids = {pick.id for pick in fitting if phases.is_on_the_day(pick, midnight_ns)}
        off_the_day = (pick for pick in fitting if pick.id not in new_ids)
        self._remarks.explain_if_missing(off_the_day, "not on the origin's day or the next")
        kept = {line.pick.id: line for line in lines if line.pick.id in new_ids or line.pick.id in from_the_file}
        for repeat in (pick for pick in self._exported.repeated_picks if pick.id in new_ids):
            kept[repeat.id].pick = replace(repeat, weight=0.0, relative=False)
        return kept

    def _put_id_line(self) -> None:
        at = next((at for at, line in enumerate(self.lines) if line[79:80] == "I"), None)
        line = headers.id_line(self.lines[at] if at else "", self._exported.author, self.time_ns)
        if at:
            self.lines[at] = line
        else:
            self.lines.insert(len(self._header), line)
        if self.lines[-1].strip():
            self.lines.append(" " * 80)
