"""Hypoinverse's command files, which hold what its model files lack: Vp/Vs, the S model and the model's datum."""

import itertools
import re
from pathlib import Path, PureWindowsPath

from phaselens_engine.earth.decoding import decode

_COMMAND = re.compile(r"(?m)^([A-Za-z0-9]{3})(?![A-Za-z0-9])((?:'[^'\n]*'|[^/\n])*)")
_CHARACTERISTIC_COMMANDS = {"STA", "PHS", "CRH", "CRE", "CRT", "H71", "POS", "ZTR", "LET", "ARC", "SUM", "COP", "ERF"}
_SUFFIXES = ("", ".hyp", ".command", ".cmd", ".com", ".in", ".inp", ".inst", ".txt")
_MAX_BYTES, _MAX_FILES = 100_000, 2_000


class HypoinverseCommands:
    """The commands in a file's text. A line that starts with a star, and whatever follows a slash, are comments."""

    def __init__(self, text: str) -> None:
        self._commands = [
            (name.upper(), [word.strip("'") for word in re.findall(r"'[^']*'|[^\s,]+", rest)])
            for name, rest in _COMMAND.findall(text)
        ]

    @property
    def is_command_file(self) -> bool:
        """Tell whether the text has enough of Hypoinverse's commands to be its command file."""
        names = {name for name, _ in self._commands}
        return len(names & _CHARACTERISTIC_COMMANDS) >= 2 and (self.vp_vs is not None or bool(self.model_files))

    def arguments(self, name: str) -> list[list[str]]:
        """Return the arguments of each command of that name."""
        return [words for command, words in self._commands if command == name]

    @property
    def vp_vs(self) -> float | None:
        """Return the Vp/Vs ratio of the last POS command, if there is one."""
        ratios = [words[0] for words in self.arguments("POS") if words and re.fullmatch(r"[12]\.[0-9]+", words[0])]
        return float(ratios[-1]) if ratios else None

    @property
    def model_files(self) -> dict[str, str]:
        """Return the name of each layered model's file, without its folder, by the model's number."""
        named = (*self.arguments("CRH"), *self.arguments("CRE"))
        return {words[0]: PureWindowsPath(words[1]).name for words in named if len(words) > 1 and words[0].isdecimal()}

    @property
    def s_files(self) -> dict[str, str]:
        """Return the name of the file of S speeds that goes with each file of P speeds."""
        files, pairs = self.model_files, (words[:2] for words in self.arguments("SAL") if len(words) > 1)
        return {files[p]: files[s] for p, s in pairs if p in files and s in files}

    def datum_km(self, file: str) -> float:
        """Return the height of the top of a model that CRE reads, or 0 for any other."""
        for words in self.arguments("CRE"):
            names_this_file = len(words) > 2 and PureWindowsPath(words[1]).name == file
            if names_this_file and re.fullmatch(r"[0-8]?\.[0-9]+|[0-8]\.?", words[2]):
                return float(words[2])
        return 0.0


def find_command_file(model: Path) -> tuple[HypoinverseCommands, str] | None:
    """Return the commands that read this model, and the name of their file, from its folder or the one above."""
    folder = model.resolve().parent
    for directory in (folder, folder.parent):
        try:
            for path in sorted(itertools.islice(directory.iterdir(), _MAX_FILES)):
                if path.suffix.lower() in _SUFFIXES and path.is_file() and path.stat().st_size < _MAX_BYTES:
                    commands = HypoinverseCommands(decode(path.read_bytes()))
                    if model.name in commands.model_files.values():
                        return commands, path.name
        except OSError:
            continue
    return None
