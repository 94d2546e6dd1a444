"""Where the analyst left off: the event, and the view of it."""

import hashlib
import json
import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from phaselens.io.atomic import write_atomically
from phaselens.session.view import View
from phaselens.store.codec import Codec
from phaselens.store.own_folders import own_folder

POSITION_VERSION = 1

_CODEC = Codec({"view": View})
_log = logging.getLogger(__name__)


class LastPosition:
    def __init__(self, paths: Sequence[Path]) -> None:
        """`paths` are those that were opened, and then the review folder."""
        name = hashlib.sha256(b"\0".join(map(os.fsencode, paths))).hexdigest()[:16]
        self._file = own_folder("state") / "positions" / f"{name}.json"

    def read(self) -> tuple[str, View] | None:
        """The event's key and the view, if they are known."""
        try:
            saved = json.loads(self._file.read_bytes())
            view = _CODEC.decode(saved["view"])
            if saved["phaselens_position"] == POSITION_VERSION and isinstance(view, View):
                return saved["event"], view
        except FileNotFoundError:
            pass
        except (OSError, ValueError, KeyError, TypeError) as error:
            _log.warning("cannot use the position in %s: %s", self._file, error)
        return None

    def write(self, key: str, view: View) -> None:
        # A trial depth that came back days later would pass for the origin's, and waveforms wait for responses.
        saved = {
            "phaselens_position": POSITION_VERSION,
            "event": key,
            "view": _CODEC.encode(replace(view, depth_km=None, before_zoom=None, waveforms=False, slides=())),
        }
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._file, json.dumps(saved).encode())
        except OSError as error:
            _log.warning("cannot keep the position in %s: %s", self._file, error)
