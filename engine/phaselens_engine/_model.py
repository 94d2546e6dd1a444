"""An Earth model that answers queries."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._arrivals import Arrivals, describe
from phaselens_engine._boundary import Boundary, boundary_in
from phaselens_engine._checks import numbers_within, one_each
from phaselens_engine._errors import EngineError
from phaselens_engine._workspace import ModelWorkspace
from phaselens_engine.amplitudes.radiation import moment_tensor
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth.builtin import BUILT_IN, built_in_profile
from phaselens_engine.earth.default_properties import borrowing_notes
from phaselens_engine.earth.files import read_model_file
from phaselens_engine.earth.nodes import MAX_REGIONAL_DEPTH_KM
from phaselens_engine.earth.profile import LocatorOptions, Profile
from phaselens_engine.earth.splice import splice
from phaselens_engine.rays.invert import find_rays
from phaselens_engine.rays.main_phases import MAIN_PHASES
from phaselens_engine.rays.names import NotInModelError, routes_for

HIGHEST_SOURCE_KM = 9.0
MAX_PHASES = 500

_models_in_use: "WeakValueDictionary[Hashable, EarthModel]" = WeakValueDictionary()
_workspaces_in_use: WeakValueDictionary[Hashable, ModelWorkspace] = WeakValueDictionary()


class EarthModel:
    """Made by `load_model`."""

    def __init__(self, name: str, profile: Profile) -> None:
        self.name = name
        self.notes = (*profile.notes, *borrowing_notes(profile))
        """Everything that was assumed or borrowed in building the model."""
        self._profile = profile
        self._options = profile.options
        self._workspace = _shared_workspace(profile)
        self._landmarks = self._workspace.tables.landmarks
        self.is_flat = profile.flat
        """Whether it is a regional model, of flat layers."""
        self.radius_km = profile.radius_km
        self.km_per_deg = profile.radius_km * np.pi / 180
        self.discontinuities_km = tuple(km - profile.options.datum_km for km in self._landmarks.discontinuities_km)
        """The depths below sea level at which a speed jumps."""
        deepest_km = MAX_REGIONAL_DEPTH_KM if profile.flat else (self._landmarks.cmb_km or profile.radius_km) - 1
        self.depth_range_km = (-HIGHEST_SOURCE_KM, deepest_km - profile.options.datum_km)
        """Within which a source may lie, below sea level."""
        self._routes = lru_cache(maxsize=2000)(partial(routes_for, landmarks=self._landmarks))

    def __repr__(self) -> str:
        return f"<EarthModel {self.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle_model, (self.name, self._profile.built_in_name or self._profile, self._options)

    def arrivals(
        self,
        depth_km: float,
        distances_deg: ArrayLike | None = None,
        phases: Iterable[str] | None = None,
        *,
        distances_km: ArrayLike | None = None,
        amplitudes: bool = False,
        frequency_hz: float | None = None,
        mechanism: Sequence[float] | None = None,
        azimuths_deg: ArrayLike | None = None,
    ) -> Arrivals:
        """Every ray of the phases that reaches each distance, on a sphere and at the model's top.

        The source's depth is below sea level, which is the model's top unless that has a datum.
        With no `phases`, the main ones. A phase that does not reach a distance has no row there. Amplitudes are
        attenuated if given a frequency. They are for a source that radiates equally in all directions, unless
        given a `mechanism` (strike, dip and rake, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp) and the stations' azimuths.
        """
        depths_km = numbers_within(depth_km, "the source depth", *self.depth_range_km, f" km in {self.name}")
        if len(depths_km) != 1:
            raise EngineError("give one source depth at a time")
        distances = self._distances_deg(distances_deg, distances_km)
        frequency = float(numbers_within(frequency_hz or 0.0, "the frequency", 0, 1000, " Hz")[0])
        phases = self._phase_names(phases)
        routes = dict.fromkeys(route for phase in phases for route in self._routes(phase))
        source = None
        if mechanism is not None:
            if azimuths_deg is None:
                raise EngineError("a mechanism needs the azimuth of each station")
            source = moment_tensor(mechanism), one_each(azimuths_deg, len(distances), "an azimuth", -360, 360, "°")

        depth = float(depths_km[0]) + self._options.datum_km
        workspace = self._workspace.at_depth(max(depth, 0.0))
        curves = tuple(filter(None, map(workspace.curves.curve, routes)))
        rays = find_rays(workspace.tables, curves, np.radians(distances))
        query = partial(
            self.arrivals,
            float(depths_km[0]),
            distances.copy(),
            phases,
            amplitudes=amplitudes,
            frequency_hz=frequency,
            mechanism=None if mechanism is None else tuple(mechanism),
            azimuths_deg=None if source is None else source[1].copy(),
        )
        return describe(
            workspace, rays, distances, depth, self._profile, frequency if amplitudes else None, source, query
        )

    def boundary(self, name: str | float = "surface") -> Boundary:
        """The "surface", "moho", "cmb" or "icb", or the discontinuity within 3% of a depth in km."""
        return boundary_in(self._workspace.tables.shells, self._landmarks, name)

    def possible_phases(self, phases: Iterable[str]) -> list[str]:
        """Those of the phases for which this model has the boundaries."""
        possible = []
        for phase in phases:
            try:
                self._routes(phase)
            except NotInModelError:
                continue
            possible.append(phase)
        return possible

    def _phase_names(self, phases: Iterable[str] | None) -> list[str]:
        if phases is None:
            phases = self.possible_phases(MAIN_PHASES)
        names = phases.split(",") if isinstance(phases, str) else list(phases)
        if len(names) > MAX_PHASES:
            raise EngineError(f"ask for at most {MAX_PHASES} phases at a time, not {len(names)}")
        for name in names:
            if not isinstance(name, str):
                raise EngineError(f"a phase name must be text, not {name!r}")
        return [name.strip() for name in names]

    def _distances_deg(self, degrees: ArrayLike | None, kilometres: ArrayLike | None) -> FloatArray:
        if degrees is not None and kilometres is None:
            return numbers_within(degrees, "a distance", 0, 180, "°")
        if kilometres is not None and degrees is None:
            return numbers_within(kilometres, "a distance", 0, 180 * self.km_per_deg, " km") / self.km_per_deg
        raise EngineError("give the distances either in degrees or in kilometres")


def load_model(model: str | os.PathLike[str] = "iasp91") -> EarthModel:
    """A built-in model by name, a model file, or a regional crust on a global model as "crust.txt+iasp91"."""
    text = os.fspath(model)
    if _built_in_name(text):
        return _built_in_model(_built_in_name(text))
    if not _exists(text):
        for at in (index for index, character in enumerate(text) if character == "+"):
            parts = text[:at], text[at + 1 :]
            if all(_built_in_name(part) or _exists(part) for part in parts):
                return shared_model("+".join(Path(part).name for part in parts), splice(*map(_profile, parts)))
        raise EngineError(f"no model named {text[:200]!r}: give a file, or one of {', '.join(BUILT_IN)}")
    return shared_model(Path(text).name, _profile(text))


def shared_model(name: str, profile: Profile) -> EarthModel:
    """Return the one model with this name and content, so that equal models are the same object in a process."""
    key = name, profile.layers_key, profile.notes, profile.options
    return _models_in_use.get(key) or _models_in_use.setdefault(key, EarthModel(name, profile))


def _shared_workspace(profile: Profile) -> ModelWorkspace:
    """Return the tables of these layers, which models that differ only in name or options have in common."""
    key = profile.layers_key
    return _workspaces_in_use.get(key) or _workspaces_in_use.setdefault(key, ModelWorkspace(profile))


def _unpickle_model(name: str, layers: Profile | str, options: LocatorOptions) -> EarthModel:
    profile = built_in_profile(layers) if isinstance(layers, str) else layers
    return _keep_alive(shared_model(name, replace(profile, options=options)))


@lru_cache(maxsize=8)
def _keep_alive(model: EarthModel) -> EarthModel:
    """Hold the latest unpickled models, so that a worker process keeps their tables from one job to the next."""
    return model


@cache
def _built_in_model(name: str) -> EarthModel:
    return shared_model(name, built_in_profile(name))


def _built_in_name(text: str) -> str:
    spelling = text.lower().replace("ak135-f", "ak135f").replace("_", "-")
    return spelling if spelling in BUILT_IN else ""


def _exists(text: str) -> bool:
    # Unlike Path.exists, this is simply false for a name that is too long or holds a null byte.
    return os.path.exists(text)  # noqa: PTH110


def _profile(text: str) -> Profile:
    name = _built_in_name(text)
    return built_in_profile(name) if name else read_model_file(Path(text))
