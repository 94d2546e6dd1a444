"""The per-user config, data, state and cache folders."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

import platformdirs


def user_folder(kind: str) -> Path:
    """Return the user's "config", "data", "state" or "cache" folder for Phaselens. PHASELENS_HOME moves them all."""
    if home := os.environ.get("PHASELENS_HOME"):
        return Path(home) / kind
    return Path(getattr(platformdirs, f"user_{kind}_dir")("phaselens", appauthor=False))


def name_for_paths(paths: Iterable[Path]) -> str:
    """Return a short digest of some paths, which names the file in the user's folders that is about them."""
    return hashlib.sha256(b"\0".join(map(os.fsencode, paths))).hexdigest()[:16]
