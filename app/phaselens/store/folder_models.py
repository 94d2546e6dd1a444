"""The velocity models among the data and in review folders, and the choice of an event's default model from them."""

import copy
import hashlib
import math
import statistics
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Event, Pick
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S
from phaselens.io.files.folders import display_name
from phaselens.store.stored_model import StoredModel
from phaselens_engine import EarthModel, EngineError, load_model
from phaselens_engine.earth import BUILT_IN_MODELS, CalibratedModel, decode, parse_calibrated_model
from phaselens_engine.source import have_same_speeds, is_calibrated, locator_options, spliced_if_needed

_KM_PER_S_MINUS_P_S = 8.0
_NEAR_KM = 200.0


@dataclass(frozen=True, slots=True)
class FolderModel:
    """The velocity model among some data, or else the files between which the user must choose."""

    model: EarthModel | None = None
    candidate_files: tuple[str, ...] = ()


class FolderModels:
    """The model files in the folders that were opened, and the calibrated models in review folders, which come first.

    Attributes:
        stored: The calibrated model that serves every event, if there is one.
        in_subfolders: By subfolder, the calibrated model that comes before that for its own events.
    """

    def __init__(self, paths: Sequence[Path], root: Path) -> None:
        self._root = root
        self._models: dict[Path, EarthModel] = {}
        by_content: dict[tuple[str, bytes], EarthModel] = {}
        for path in paths:
            # The scan of the folder has reported what is wrong with it.
            with suppress(EngineError, OSError):
                key = path.name, hashlib.sha256(path.read_bytes()).digest()
                self._models[path] = by_content[key] = by_content.get(key) or load_model(path)
        self._overall = self._choose_among(list(self._models))
        self._calibrated = self._contents_if_calibrated(self._overall.model)
        self.stored: StoredModel | None = None
        self.in_subfolders: dict[Path, EarthModel | None] = {}

    def with_stored(self, stored: StoredModel | None, in_subfolders: Iterable[StoredModel]) -> "FolderModels":
        """Return a copy with a calibrated model for every event, and others that each serve their own subfolder."""
        models = copy.copy(self)
        models.stored, models.in_subfolders = stored, {one.path.parents[1]: one.model for one in in_subfolders}
        return models

    @property
    def calibrated(self) -> CalibratedModel | None:
        """Return the contents of the folder's model, if that is a calibrated one."""
        return self.stored.calibrated if self.stored else self._calibrated

    def _contents_if_calibrated(self, model: EarthModel | None) -> CalibratedModel | None:
        for path in (path for path in self._models if self._models[path] is model and is_calibrated(model)):
            with suppress(EngineError, OSError):
                return parse_calibrated_model(decode(path.read_bytes()), path.name)
        return None

    def named(self, name: str) -> EarthModel | None:
        """Return the built-in model, or the uncalibrated one among the data, that has this name."""
        if name in BUILT_IN_MODELS:
            return load_model(name)
        names = (name, name.rpartition("+")[0])
        return next((one for one in self._models.values() if one.name in names and not is_calibrated(one)), None)

    def for_files(self, paths: Sequence[Path] = ()) -> FolderModel:
        """Return the model for an event's files: the only one, or else that of the nearest parent folder with any."""
        for folder in (folder for path in paths for folder in path.parents) if self.in_subfolders else ():
            if folder in self.in_subfolders:
                return FolderModel(self.in_subfolders[folder])
        if self.stored:
            return FolderModel(self.stored.model)
        if len(self._models) < 2:
            return self._overall
        for folder in (folder for path in paths for folder in path.parents):
            if beside := [path for path in self._models if path.parent == folder]:
                has_options = any(_options_count(self._models[path]) for path in beside)
                if self._overall.model and is_calibrated(self._overall.model):
                    return self._overall
                return self._choose_among(beside) if self._overall.candidate_files or has_options else self._overall
        return self._overall

    def _choose_among(self, paths: list[Path]) -> FolderModel:
        """Choose among model files. Among copies of one model a locator's file wins, as it also holds options.

        A calibrated model wins over all others, since it was made from them for these data.
        """
        paths = [path for path in paths if is_calibrated(self._models[path])] or paths
        distinct: list[Path] = []
        for path in sorted(paths, key=lambda path: -_options_count(self._models[path])):
            model = self._models[path]
            others = (self._models[other] for other in distinct)
            if not any(
                other is model or (have_same_speeds(other, model) and not is_calibrated(model)) for other in others
            ):
                distinct.append(path)
        if len(distinct) == 1:
            return FolderModel(self._models[distinct[0]])
        return FolderModel(None, tuple(sorted(display_name(path, self._root) for path in distinct)))


def _options_count(model: EarthModel) -> int:
    options = locator_options(model)
    return bool(options.taper_km) + bool(options.calibration)


def spliced_for_event(model: EarthModel, event: Event, positions: Sequence[Coordinates]) -> EarthModel:
    """Return the model, spliced onto a global one unless the event and these stations lie within its reach."""
    origin = event.origin or event.provenance.epicentre
    if origin:
        farthest_km = max((spherical_distance_km(origin, position) for position in positions), default=0.0)
        return spliced_if_needed(model, farthest_km, origin.depth_km or 0.0)
    width_km = max((spherical_distance_km(positions[0], position) for position in positions), default=0.0)
    distances_km = _distances_by_s_minus_p_km(event.picks) or [math.inf]
    # If no station is near, the source may be as deep as that.
    depth_km = distances_km[0] if distances_km[0] > _NEAR_KM else 0.0
    return spliced_if_needed(model, max(width_km / 2, statistics.median(distances_km)), depth_km)


def _distances_by_s_minus_p_km(picks: Sequence[Pick]) -> list[float]:
    """Return each station's rough distance from the source, the least first."""
    times_ns = {(pick.channel.station, direct_wave(pick.phase)): pick.time_ns for pick in picks if pick.enabled}
    apart_s = sorted(
        (time_ns - times_ns[code, "P"]) / NS_PER_S
        for (code, wave), time_ns in times_ns.items()
        if wave == "S" and (code, "P") in times_ns
    )
    return [_KM_PER_S_MINUS_P_S * seconds for seconds in apart_s]
