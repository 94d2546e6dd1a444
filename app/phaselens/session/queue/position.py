"""The event and the view at which the analyst left a folder, kept from one run to the next."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from phaselens.io.atomic import write_atomically
from phaselens.session.view import View
from phaselens.store.codec import Codec, from_json
from phaselens.store.user_folders import name_for_paths, user_folder

POSITION_VERSION = 1

_CODEC = Codec({"view": View})
_log = logging.getLogger(__name__)


class LastPosition:
    """The file that holds the last event and view for one set of opened paths. A failure to use it is only logged."""

    def __init__(self, paths: Sequence[Path]) -> None:
        """Take the paths that were opened, followed by the review folder."""
        self._file = user_folder("state") / "positions" / f"{name_for_paths(paths)}.json"

    def read(self) -> tuple[str, View] | None:
        """Return the event's key and the view, or None if they are not known."""
        try:
            saved = from_json(self._file.read_bytes())
            if saved["phaselens_position"] == POSITION_VERSION:
                return _CODEC.decode(saved["event"], str), _CODEC.decode(saved["view"], View)
        except FileNotFoundError:
            pass
        except (OSError, ValueError, KeyError, TypeError) as error:
            _log.warning("cannot use the position in %s: %s", self._file, error)
        return None

    def write(self, key: str, view: View) -> None:
        """Store the event's key and the view, without its temporary choices."""
        # A trial that came back days later would pass for the origin, and waveforms wait for responses.
        kept = replace(view, depth_km=None, trial=None, before_zoom=None, waveforms=False, synthetic_lags=())
        saved = {"phaselens_position": POSITION_VERSION, "event": key, "view": kept}
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._file, _CODEC.as_json(saved).encode())
        except OSError as error:
            _log.warning("cannot keep the position in %s: %s", self._file, error)
