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

from phaselens.cli.commands import COMMANDS, example_of
from phaselens.cli.help_texts import overview
from phaselens.core.errors import InputError, PreconditionError, error_reason


class _Parser(argparse.ArgumentParser):
    """A parser whose help ends with an example. Before that comes what its default `help_lists` returns, if any."""

    def __init__(self, prog: str, description: str, example: str, usage: str | None = None) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(prog, usage, description, formatter_class=formatter, allow_abbrev=False)
        self._example = example

    def format_help(self) -> str:
        lists = self.get_default("help_lists")
        self.epilog = "\n\n".join([*([lists()] if lists else []), f"example:\n  {self._example}"])
        return super().format_help()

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
    parser = _parser_for(name)
    for suggestion in get_close_matches(words[0], COMMANDS, n=1, cutoff=0.8) if name == "window" and words else ():
        if not Path(words[0]).exists():
            parser.error(f"{words[0]}: no such file, folder or command; did you mean {suggestion}?")
    try:
        # A command's module is imported only when it runs.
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
        print(f"phaselens: {' '.join(_explain(error).split())}{_better_demo(name, words)}", file=sys.stderr)
        return 1
    return 0


def _parser_for(name: str) -> _Parser:
    if name in COMMANDS:
        summary = COMMANDS[name].summary
        return _Parser(f"phaselens {name}", f"{summary[0].upper()}{summary[1:]}.", example_of(name))
    parser = _Parser(
        "phaselens",
        "Open the window to pick seismic phases, or run a command without it.\n"
        "phaselens COMMAND --help lists a command's options.",
        "phaselens demo",
        usage="phaselens [PATH ...] [options]\n       phaselens COMMAND [options]",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    parser.set_defaults(help_lists=overview)
    return parser


def _better_demo(name: str, words: Sequence[str]) -> str:
    """Return a pointer to a command's example, if the command has failed on a demo that was not made for it."""
    if name not in COMMANDS or not any(word.startswith("demo") for word in words):
        return ""
    from phaselens.store.demos import DEMOS, is_demo_name

    suitable = COMMANDS[name].example.partition(" ")[0]
    is_other_demo = suitable in DEMOS and suitable not in words and any(map(is_demo_name, words))
    return f" (try: {example_of(name)})" if is_other_demo else ""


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
