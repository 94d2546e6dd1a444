"""One event's lines. An event that came in another format starts from a bare header, and is then changed alike."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from phaselens.core.events.origins import Origin, is_same_origin
from phaselens.core.events.picks import Pick
from phaselens.core.times import DAY_NS, NS, as_datetime
from phaselens.io.exports import flat, results
from phaselens.io.exports.fields import in_ascii, put
from phaselens.io.exports.nordic import headers, phases
from phaselens.io.exports.remarks import Remarks
from phaselens.io.exports.subject import Subject
from phaselens.io.exports.uncertainties import Confidence
from phaselens.io.quakeml.same_picks import pair_up
from phaselens.io.read_result import EventSource
from phaselens.io.readers.drafts import Reading
from phaselens.io.readers.lines import Line, encoding_of, lines_of
from phaselens.io.readers.nordic import layout
from phaselens.io.readers.nordic.events import header_time_ns, read_event
from phaselens.io.readers.nordic.layout import Dialect
from phaselens.io.scratch import origin_of

S_FILE_NAME = re.compile(r"[0-9]{2}-[0-9]{4}-[0-9]{2}[LRD]\.S[0-9]{6}")
_OUT_OF_DATE = re.compile(r" The \w+ is out of date")


def source_of_lines(subject: Subject) -> EventSource | None:
    return next((source for source in subject.entry.sources if source.nordic_text), None)


def datum_km_of(subject: Subject) -> float:
    """Return the height above sea level from which SEISAN counts this event's depth, which TEST(40) may set."""
    if source := source_of_lines(subject):
        return source.datum_km
    return subject.seisan_datum_km if subject.seisan_datum_km and _distance_class(subject) != "D" else 0.0


def below_datum(origin: Origin | None, datum_km: float) -> Origin | None:
    """Return the origin with its depth counted from a height above sea level."""
    if origin is None or origin.depth_km is None or not datum_km:
        return origin
    return replace(origin, depth_km=round(origin.depth_km + datum_km, 6))


def _distance_class(subject: Subject) -> str:
    distances_km = (reading.distance_km for reading in flat.readings_of(subject))
    return headers.distance_class([km for km in distances_km if km is not None])


def nordic_bytes(subjects: Sequence[Subject], remarks: Remarks, dialect: Dialect | None = None) -> bytes:
    """With no dialect asked for, each event keeps its own, and one from another format gets the second."""
    files = [_SFile(subject, remarks, dialect) for subject in subjects if subject.origin or subject.picks]
    is_compact = all(len(file.lines) == 1 for file in files)
    return b"".join(file.as_bytes(is_ended=not is_compact and file is not files[-1]) for file in files)


def s_files(subjects: Sequence[Subject], remarks: Remarks, dialect: Dialect | None = None) -> dict[Path, bytes]:
    """One for each event, under the name that SEISAN's database knows it by."""
    files: dict[Path, bytes] = {}
    for subject in (subject for subject in subjects if subject.origin or subject.picks):
        file, source = _SFile(subject, remarks, dialect), source_of_lines(subject)
        time_ns, name = header_time_ns(Line(1, file.lines[0])), source.path.name if source else ""
        while not S_FILE_NAME.fullmatch(name) or Path(name) in files:
            moment, letter = as_datetime(time_ns), file.lines[0][21:22]
            name, time_ns = f"{moment:%d-%H%M-%S}{letter if letter in ('R', 'D') else 'L'}.S{moment:%Y%m}", time_ns + NS
        files[Path(name)] = file.as_bytes(is_ended=False)
    return files


class _SFile:
    def __init__(self, subject: Subject, remarks: Remarks, dialect: Dialect | None) -> None:
        self._subject, source = subject, source_of_lines(subject)
        level = (source.confidence if source else None) or layout.CONFIDENCE
        self._located = flat.located_of(subject, Confidence(level, level))
        self._datum_km, self._given = datum_km_of(subject), source.nordic_text if source else b""
        if self._located:
            self._located.origin = below_datum(self._located.origin, self._datum_km) or self._located.origin
        if self._datum_km and not source:
            height = f"{1000 * self._datum_km:,.0f} m above sea level"
            remarks.sentences.append(f"The depths count from {height}, as TEST(40) in the station file has it.")
        old = lines_of(self._given) if source else [Line(n, raw) for n, raw in enumerate(self._bare(), start=1)]
        self._old, self._was = old, read_event(old, [])
        self._was_rows = list(zip(self._was.build().picks, self._was.readings, strict=True))
        self._dialects = (layout.dialect_of(old), dialect or layout.dialect_of(old) or layout.NORDIC2)
        self._readings = self._readings_to_write()
        self._is_relocated = self._has_another_origin()
        kinds = [layout.kind_of(line, old[0]) if line.raw.strip() else "" for line in old]
        start = next((at for at, kind in enumerate(kinds) if kind in ("7", "4", "")), len(old))
        end = next((at for at, kind in enumerate(kinds) if not kind), len(old))
        self._head = [line.raw for line in old[:start]]
        self._put_origin()
        self._put_magnitudes()
        self._put_the_rest()
        self.lines = [*self._head, *self._phases(old[start:end], remarks), *(line.raw for line in old[end:])]
        if self.lines != [line.raw for line in old] or not source:
            self._sign()

    def as_bytes(self, *, is_ended: bool) -> bytes:
        lines, end = (
            self.lines + [" " * 80] * (is_ended and bool(self.lines[-1].strip())),
            "\r\n" if b"\r\n" in self._given else "\n",
        )
        return "".join(line + end for line in lines).encode(encoding_of(self._given), errors="replace")

    def _readings_to_write(self) -> list[Reading]:
        """An amplitude that came on an onset's line stays there, or SEISAN would count it twice."""
        is_same_dialect = self._dialects[0] is self._dialects[1]
        with_amplitudes = [pick for pick, reading in self._was_rows if reading.amplitudes and is_same_dialect]
        as_filed = pair_up(self._subject.picks, with_amplitudes)
        return flat.readings_of(self._subject, shares_line=lambda pick, kind: pick.id in as_filed)

    def _bare(self) -> list[str]:
        subject, event = self._subject, self._subject.event
        time_ns = subject.origin.time_ns if subject.origin else subject.picks[0].time_ns
        kind = _distance_class(subject) + headers.event_letter(event.event_type, event.event_type_certainty)
        first = put(headers.with_time(headers.of_kind("1"), time_ns), (22, 23), kind)
        names = dict.fromkeys(in_ascii(origin_of(trace.path).name) for trace, _ in subject.entry.traces)
        agency = in_ascii(self._located.agency)[:3] if self._located else ""
        return [put(first, (46, 48), agency), *(headers.of_kind("6", name) for name in names if len(name) <= 78)]

    def _has_another_origin(self) -> bool:
        new, old = self._located, self._was.origins
        if new is None:
            return False
        return self._subject.has_own_origin or not old or not is_same_origin(new.origin, old[0])

    def _at(self, kind: str) -> int | None:
        """The first line of a kind, after the event's first."""
        return next((at for at, line in enumerate(self._head) if at and line[79:80] == kind), None)

    def _put_origin(self) -> None:
        """As in SEISAN, a new location replaces the old. Lines of more magnitudes go on repeating its time."""
        if not (self._is_relocated and self._located):
            return
        head, before, located = self._head, self._head[0], self._located
        head[0] = put(headers.with_location(before, located), 80, "1")
        if head[1:2] and head[1][79:80] == "5":  # the errors of the line before
            del head[1]
        agency = in_ascii(located.agency)[:3]
        head[0] = put(head[0], (46, 48), agency) if agency else head[0]
        for at, line in enumerate(head[1:], start=1):
            if (
                line[79:80] == "1"
                and (line[:23], line[45:48]) == (before[:23], before[45:48])
                and not line[23:38].strip()
            ):
                head[at] = head[0][:23] + line[23:45] + head[0][45:48] + line[48:]
        at_h = self._at("H")
        if at_h or not self._given:
            head[at_h or 1 : (at_h or 0) + 1] = [headers.more_digits(located)]
        at_e = self._at("E")
        is_another_agencys = at_e and head[at_e][11:14].strip() not in ("", before[45:48].strip())
        at_e = None if is_another_agencys else at_e
        if at_e and agency and head[at_e][11:14].strip():
            head[at_e] = put(head[at_e], (12, 14), agency)
        head[at_e or 1 : (at_e or 0) + 1] = filter(None, [headers.errors(located, head[at_e] if at_e else "")])

    def _put_magnitudes(self) -> None:
        """A new preferred one comes first. Each takes the place of the same agency's of its type."""
        first, old = self._head[0].ljust(80), self._was.magnitudes
        agency, is_our_origin = first[45:48], self._subject.has_own_origin
        # Our agency in the first line must not lay claim to a magnitude that came with the event.
        others_by = "" if is_our_origin and not self._given else agency
        magnitudes = results.magnitudes_of(self._subject.event, superseded=False, ours_by=agency, others_by=others_by)
        new = [
            m
            for m in magnitudes
            if not any(
                abs(m.value - o.value) < 0.0501 and headers.letter_of(m.kind) == headers.letter_of(o.kind) for o in old
            )
        ]
        if not new:
            return
        fields = [field for at in layout.MAGNITUDE_COLUMNS if (field := first[at - 1 : at + 7]).strip()]
        added = [headers.magnitude_field(magnitude) for magnitude in new]
        fields = [field for field in fields if field[4:] not in {other[4:] for other in added}]
        if new[0] is magnitudes[0]:
            fields = [added.pop(0), *fields]
        lines = headers.with_magnitudes(first, fields + added)
        self._head[0] = lines[0]
        self._head[(self._at("E") or 0) + 1 : (self._at("E") or 0) + 1] = lines[1:]

    def _put_the_rest(self) -> None:
        subject, head = self._subject, self._head
        mechanisms = results.mechanisms_of(subject.event, superseded=False)
        for values in reversed([m for m in mechanisms if m not in self._was.mechanisms]):
            at = self._at("F" if len(values) == 3 else "M") or len(head)
            centroid = below_datum(results.centroid_with(subject.event, values), self._datum_km)
            head[at:at] = headers.mechanism_lines(values, head[0], centroid)
        if subject.is_rejected:
            head[0] = put(head[0], 23, headers.event_letter(subject.event.event_type, None))
        self._put_flags()
        if self._is_relocated:
            head[:] = [line for line in head if not _OUT_OF_DATE.match(line)]
        known = " ".join(" ".join(self._was.comments).split())
        texts = [
            text
            for text in results.comments_of(subject.event)
            if text not in known and not _OUT_OF_DATE.match(f" {text}")
        ]
        for text in (*texts, *(text for text in subject.out_of_date if self._is_relocated or text not in known)):
            head += headers.comment_lines(text)

    def _put_flags(self) -> None:
        """Write the flags of the origin and the mechanism, in place of any that earlier ones had."""
        flags = results.flags_of(self._subject)
        for prefix in (results.ORIGIN_NOTE, results.MECHANISM_NOTE):
            old = [line for line in self._head if line[1:].startswith(prefix)]
            texts = [text for kind, text in flags if kind == prefix]
            old_words = [word for line in old for word in line[1 + len(prefix) : 79].split()]
            if in_ascii(" ".join(texts)).split() != old_words:
                self._head[:] = [line for line in self._head if line not in old]
                self._head += [line for text in texts for line in headers.comment_lines(text, prefix)]

    def _phases(self, body: list[Line], remarks: Remarks) -> list[str]:
        """A new pick follows its station's other lines. A line that we could not read stays."""
        old_dialect, dialect = self._dialects
        midnights_ns = tuple(
            header_time_ns(Line(1, first)) // DAY_NS * DAY_NS for first in (self._old[0].raw, self._head[0])
        )
        was = {reading.line: pick for pick, reading in self._was_rows}
        waiting = self._to_write(remarks, midnights_ns[1], set(pair_up(self._subject.picks, was.values())))
        same = {theirs: ours for ours, theirs in pair_up([r.pick for r in waiting.values()], was.values()).items()}
        codas_s = {
            r.line: next((a.stated_value or 0.0 for a in r.amplitudes if a.type == "END"), 0.0)
            for r in self._was.readings
        }
        old_codes, codes = (phases.weight_codes(p) for p in (list(was.values()), [r.pick for r in waiting.values()]))
        new_codas: list[Pick] = []
        lines = [] if old_dialect is dialect or not (waiting or body) else [dialect.heading]
        for line in body:
            reading = waiting.get(same.get(was[line.number].id, "")) if line.number in was else None
            if old_dialect is not dialect:
                lines += [line.raw] if line.text(80) not in ("", "4", "7") else []
            elif reading:
                del waiting[reading.pick.id]
                lines.append(
                    phases.changed_line(
                        line,
                        was[line.number],
                        reading,
                        dialect,
                        weights=(old_codes[was[line.number].id], codes[reading.pick.id]),
                        midnights_ns=(midnights_ns[0], midnights_ns[1]),
                        is_relocated=self._is_relocated,
                    )
                )
                if (coda_s := _coda_s(reading)) and abs(coda_s - codas_s[line.number]) >= 0.05:
                    new_codas.append(reading.pick)
                    lines[-1:] = phases.with_coda(lines[-1], reading.pick, coda_s, midnights_ns[1], dialect)
            elif line.number not in was and not any(phases.is_coda_of(line, pick) for pick in new_codas):
                lines.append(line.raw)
        for reading in waiting.values():
            own = [
                at
                for at, line in enumerate(lines)
                if line[1:6].strip() == reading.pick.channel.station and line[79:80] != "7"
            ]
            at = own[-1] + 1 if own else len(lines)
            signed = phases.signed(reading, self._subject.author)
            lines[at:at] = phases.new_lines(signed, codes[reading.pick.id], midnights_ns[1], dialect)
        return lines

    def _to_write(self, remarks: Remarks, midnight_ns: int, from_the_file: set[str]) -> dict[str, Reading]:
        """By id. A second pick of one arrival gets no weight, unless the file came so."""
        picks, repeats = [reading.pick for reading in self._readings], {pick.id for pick in self._subject.repeats}
        fitting = {
            pick.id for pick in remarks.that_fit((p for p in picks if p.id not in from_the_file), station=5, phase=8)
        }
        for pick in (pick for pick in picks if pick.id in fitting and not phases.is_on_the_day(pick, midnight_ns)):
            remarks.reasons[pick.id] = "not on the origin's day or the next"
            fitting.remove(pick.id)
        return {
            key: replace(reading, pick=replace(reading.pick, weight=0.0, relative=False))
            if key in repeats & fitting
            else reading
            for reading in self._readings
            if (key := reading.pick.id) in fitting | from_the_file
        }

    def _sign(self) -> None:
        at = next((at for at, line in enumerate(self.lines) if line[79:80] == "I"), None)
        line = headers.id_line(
            self.lines[at] if at else "", self._subject.author, header_time_ns(Line(1, self.lines[0]))
        )
        self.lines[at or len(self._head) : at + 1 if at else len(self._head)] = [line]
        self.lines += [" " * 80] if self.lines[-1].strip() else []


def _coda_s(reading: Reading) -> float:
    return next((size.value for size in reading.sizes if size.kind == "END"), 0.0)
