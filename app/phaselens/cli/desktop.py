"""phaselens desktop"""

import argparse
import re
import sys
from importlib import resources

from platformdirs import user_data_path

from phaselens.core.errors import InputError
from phaselens.io.atomic import write_atomically


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--remove", action="store_true", help="take it out again")


def run(arguments: argparse.Namespace) -> None:
    if sys.platform in ("win32", "darwin"):
        raise InputError("desktop entries are for Linux and other freedesktop.org systems")
    shipped = resources.files("phaselens_resources")
    # Escaped once as a quoted argument, and once more as a value of the file.
    python = re.sub(r'(["`$\\])', r"\\\1", sys.executable).replace("\\", "\\\\").replace("%", "%%")
    entry = shipped.joinpath("phaselens.desktop").read_text("utf-8")
    files = {
        "applications/phaselens.desktop": entry.replace("Exec=phaselens", f'Exec="{python}" -P -m phaselens').encode(),
        "icons/hicolor/scalable/apps/phaselens.svg": shipped.joinpath("icon.svg").read_bytes(),
    }
    for name, data in files.items():
        path = user_data_path() / name
        if arguments.remove:
            path.unlink(missing_ok=True)
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, data)
        print(f"{'Removed' if arguments.remove else 'Wrote'} {path}")
