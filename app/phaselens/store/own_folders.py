"""The user's own folders, in which Phaselens keeps what belongs to no data folder."""

import os
from pathlib import Path

import platformdirs


def own_folder(kind: str) -> Path:
    """Where the user's "config", "data", "state" or "cache" is kept. PHASELENS_HOME moves them all."""
    if home := os.environ.get("PHASELENS_HOME"):
        return Path(home) / kind
    return Path(getattr(platformdirs, f"user_{kind}_dir")("phaselens", appauthor=False))
