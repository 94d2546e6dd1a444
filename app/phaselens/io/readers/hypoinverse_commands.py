"""A Hypoinverse command file among the data. The engine applies it to the model files that it names."""

from pathlib import Path

from phaselens.core.notes import Note, in_words
from phaselens.io.read_result import ReadResult
from phaselens_engine.earth import HypoinverseCommands, decode

_NOT_APPLIED = ("DIS", "WET", "SWT", "RMS", "ZTR", "PSM", "MUL", "ALT", "DUR", "XMC", "FMC")
"""These change what Hypoinverse makes of the same picks."""


def recognises(path: Path, head: bytes) -> bool:
    return HypoinverseCommands(decode(head)).is_command_file


def scan(path: Path) -> ReadResult:
    commands, found = HypoinverseCommands(decode(path.read_bytes())), ReadResult()
    if commands.vp_vs:
        found.vp_vs[path] = commands.vp_vs
    names = [name for name in _NOT_APPLIED if commands.arguments(name)]
    found.notes.append(
        Note("unused", f"the Hypoinverse commands {in_words(names)}" if names else "Hypoinverse's other commands")
    )
    return found
