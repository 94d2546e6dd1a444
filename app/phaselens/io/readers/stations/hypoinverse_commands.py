"""The reader of a Hypoinverse command file. The engine applies the commands to the model files that they name."""

from pathlib import Path

from phaselens.core.notes import Note, join_with_and
from phaselens.io.read_result import ReadResult
from phaselens_engine.earth import HypoinverseCommands, decode

_NOT_APPLIED = ("DIS", "WET", "SWT", "RMS", "ZTR", "PSM", "MUL", "ALT", "DUR", "XMC", "FMC")
"""The commands that change what Hypoinverse makes of the same picks, and that Phaselens does not apply."""


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether the file holds Hypoinverse commands."""
    return HypoinverseCommands(decode(head)).is_command_file


def scan(path: Path) -> ReadResult:
    """Read the Vp/Vs that the commands set, and note the commands that are not applied."""
    commands, result = HypoinverseCommands(decode(path.read_bytes())), ReadResult()
    if commands.vp_vs:
        result.vp_vs[path] = commands.vp_vs
    names = [name for name in _NOT_APPLIED if commands.arguments(name)]
    result.notes.append(
        Note("unused", f"the Hypoinverse commands {join_with_and(names)}" if names else "Hypoinverse's other commands")
    )
    return result
