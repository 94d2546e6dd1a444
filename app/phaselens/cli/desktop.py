"""The command `phaselens desktop`, which adds Phaselens to the desktop's menu of applications."""

import argparse
import re
import sys
from importlib import resources

from platformdirs import user_data_path

from phaselens.core.errors import InputError
from phaselens.io.atomic import write_atomically


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    parser.add_argument("--remove", action="store_true", help="remove it from the menu")


def run(arguments: argparse.Namespace) -> None:
    """Write or remove the desktop entry and its icon."""
    if sys.platform in ("win32", "darwin"):
        raise InputError("desktop entries are for Linux and other freedesktop.org systems")
    package_files = resources.files("phaselens_resources")
    # Escaped once as a quoted argument, and once more as a value of the file.
    python = re.sub(r'(["`$\\])', r"\\\1", sys.executable).replace("\\", "\\\\").replace("%", "%%")
    entry = package_files.joinpath("phaselens.desktop").read_text("utf-8")
    files = {
        "applications/phaselens.desktop": entry.replace("Exec=phaselens", f'Exec="{python}" -P -m phaselens').encode(),
        "icons/hicolor/scalable/apps/phaselens.svg": package_files.joinpath("icon.svg").read_bytes(),
    }
    for name, data in files.items():
        path = user_data_path() / name
        if arguments.remove:
            path.unlink(missing_ok=True)
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, data)
        print(f"{'Removed' if arguments.remove else 'Wrote'} {path}")
