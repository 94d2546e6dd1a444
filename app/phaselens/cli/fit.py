"""phaselens fit"""

import argparse

from phaselens.cli import export, options
from phaselens.cli.printing import names, print_columns
from phaselens.core.errors import InputError
from phaselens.io.exports.subject import Subject
from phaselens.operations.waveforms import fit_report, source_fit
from phaselens.operations.waveforms.windows import WAVES
from phaselens.session.exporting import subject_of
from phaselens.session.review import Review


def configure(parser: argparse.ArgumentParser) -> None:
    export.configure(parser, required=False)
    parser.add_argument("--exclude", metavar="NET.STA[:P|:SH],...", type=names, help="stations or windows to leave out")


def run(arguments: argparse.Namespace) -> None:
    def fit(review: Review) -> Subject:
        excluded = arguments.exclude and [window for name in arguments.exclude for window in _windows(review, name)]
        fitted = source_fit.fit_source(job := source_fit.job_for(review, excluded))
        print(f"{review.title}: {source_fit.adopt(review, job, fitted)}")
        rows: list[tuple[object, ...]] = [
            (t.station_id, t.wave, round(t.correlation, 2), t.lag_s, t.reason) for t in fitted.traces
        ]
        rows += [
            (*key, None, None, reason)
            for *key, reason in fitted.fit.left_out
            if tuple(key) not in {r[:2] for r in rows}
        ]
        headings = ("station", "wave", "correlation", "lag_s", "left out because")
        print_columns(dict(zip(headings, zip(*rows, strict=True), strict=True)), "table")
        if fitted.fit.warnings:
            options.warn(fit_report.doubts_text(fitted.fit))
        return subject_of(review)

    export.each_event(arguments, fit, result="mechanism")


def _windows(review: Review, name: str) -> list[tuple[str, str]]:
    station, _, wave = name.partition(":")
    if wave.upper() not in ("", *WAVES):
        raise InputError(f"--exclude {name}: a window is P or SH")
    return [(options.station_called(review, station, "--exclude"), one) for one in ([wave.upper()] if wave else WAVES)]
