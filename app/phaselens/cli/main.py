"""The `phaselens` command: it finds the subcommand, and turns any failure into one line."""

import argparse
import importlib
import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import NoReturn

from phaselens.core.errors import InputError, PreconditionError, error_reason

# A command's module is imported only when it runs. Each has `configure(parser)` and `run(arguments)`.
COMMANDS = {
    "demo": "open a practice earthquake and a real recording; works offline",
    "times": "print travel times, angles and amplitudes",
    "curves": "print or plot amplitude and incidence against distance",
    "coefficients": "print or plot reflection and transmission coefficients against angle",
    "identify": "rank the phases that an arrival could be",
    "beam": "measure the slowness and back-azimuth of a wave with an array or a regional network",
    "fit-phases": "rank distances and depths from one station's onsets, and name its picks",
    "inspect": "show what would be loaded, and everything skipped or assumed",
    "export": "write the picks as QuakeML, CSV, Nordic, NonLinLoc, hypoDD, Snuffler markers or SAC",
    "detect": "find and locate the earthquakes in continuous records, or among loose picks",
    "autopick": "propose P and S picks, with or without an origin, and write those alone",
    "locate": "locate from the picks, and write the event with the new origin preferred",
    "calibrate": "fit a layered model and station corrections to the picks of local events",
    "relocate": "relocate neighbouring events by double difference, from picks, dt.cc and waveforms",
    "correlate": "time similar events against one another, and list their families",
    "corrections": "work out station corrections for P and S from the reviewed events",
    "magnitude": "measure ML, mb, mB_BB, Ms_20, Ms_BB, mb_Lg or Mc",
    "synthetics": "write the displacement that the event's mechanism predicts, as miniSEED",
    "fit": "fit depth, moment tensor and Mw to regional seismograms, or to distant P and SH waves",
    "check": "name stations with a wrong gain, polarity, orientation or clock, or a dead channel",
    "bulletin": "write one page for each event, as PDF or text, or an ISF bulletin of them all",
    "catalog": "write the table of events or their map and figures, and print the b-value",
    "fetch": "download an event with its stations and waveforms from FDSN services",
    "plot": "draw the window's views to a PNG, SVG or PDF file; needs no display",
    "settings": "show where your settings file goes, and the defaults",
    "desktop": "add Phaselens to your Linux desktop's menu",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"phaselens: {message} (see {self.prog} --help)\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"phaselens {version('phaselens')}")
        parser.exit()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command that the arguments name, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a terminal may not know a name's script
    words = list(sys.argv[1:] if argv is None else argv)
    name = words.pop(0) if words and words[0] in COMMANDS else "window"
    if name == "window":
        parser = _Parser(
            "phaselens",
            usage="phaselens [PATH ...] [options]\n       phaselens COMMAND [options]",
            description="Pick seismic phases, with predicted arrivals and amplitudes over the waveforms.",
            epilog="commands:\n" + "\n".join(f"  {command:14}{text}" for command, text in COMMANDS.items()),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    else:
        parser = _Parser(
            f"phaselens {name}", description=f"{COMMANDS[name][0].upper()}{COMMANDS[name][1:]}.", allow_abbrev=False
        )
    for suggestion in get_close_matches(words[0], COMMANDS, n=1, cutoff=0.8) if name == "window" and words else ():
        if not Path(words[0]).exists():
            parser.error(f"{words[0]}: no such file, folder or command; did you mean {suggestion}?")
    try:
        command = importlib.import_module(f"phaselens.cli.{name.replace('-', '_')}")
        command.configure(parser)
        parser.set_defaults(command=name)
        with _cleanup_on_termination():
            command.run(parser.parse_intermixed_args(words))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:  # noqa: BLE001
        print(f"phaselens: {' '.join(_explain(error).split())}", file=sys.stderr)
        return 1
    return 0


@contextmanager
def _cleanup_on_termination() -> Iterator[None]:
    """Have SIGTERM and SIGHUP remove the unpacked archives before they end the process."""

    def terminate(number: int, _: object) -> None:
        if scratch := sys.modules.get("phaselens.io.files.scratch"):
            scratch.remove()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    is_main_thread = threading.current_thread() is threading.main_thread()
    known = [number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP")]
    fatal = [number for number in known if is_main_thread and signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, terminate)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def _explain(error: Exception) -> str:
    from phaselens.cli.printing import error_text
    from phaselens.jobs import WorkerDiedError
    from phaselens.store.error_log import log_path, start_log
    from phaselens_engine import EngineError

    if isinstance(error, InputError | EngineError | PreconditionError | WorkerDiedError):
        return error_text(error)
    if isinstance(error, OSError):
        return f"{error.filename}: {error_reason(error)}" if error.filename else error_reason(error)
    if isinstance(error, ImportError) and ".so" in str(error):
        return f"Qt cannot start, for want of a system library ({error_reason(error)}); the README lists what it needs"
    start_log()
    logging.getLogger(__name__).error("unexpected error", exc_info=error)
    return f"unexpected {type(error).__name__}: {error_reason(error)} (details in {log_path()})"
