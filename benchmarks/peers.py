"""An environment of its own for Pyrocko, which needs an older numpy and PyQt5. Run this file to make it."""

import json
import os
import subprocess
import sys
import venv
from collections.abc import Sequence
from pathlib import Path

FOLDER = Path(__file__).parents[1] / ".venv-peers"
PYTHON = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def ensure(*packages: str) -> None:
    _install(PYTHON, packages)


def ensure_alone(package: str) -> Path:
    """Install a peer that must not change the others' libraries in an environment of its own, and return its Python."""
    _install(python := FOLDER / package / PYTHON.relative_to(FOLDER), [package])
    return python


def _install(python: Path, packages: Sequence[str]) -> None:
    if not python.exists():
        venv.create(python.parents[1], with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *packages], check=True)


def measure(
    python: Path | str, script: str, *arguments: object, limit_s: float | None = None, **environment: str
) -> dict[str, float]:
    """Run one of the scripts beside this file, and return the JSON on its last line of output.

    It raises TimeoutExpired after `limit_s`.
    """
    command = [python, Path(__file__).parent / script, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, timeout=limit_s)
    if done.returncode:
        sys.exit(f"{script} failed:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def peak_mb() -> float:
    """Of this program alone, on Linux. `ru_maxrss` starts from the size of the process that started it."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def print_table(rows: list[tuple[str, ...]]) -> None:
    for index, row in enumerate(rows):
        print("| " + " | ".join(row) + " |")
        if index == 0:
            print("|" + "---|" * len(row))


if __name__ == "__main__":
    ensure("pyrocko")
