"""The Earth model, which answers queries for rays, and its loading."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._arrivals import Arrivals, make_arrivals
from phaselens_engine._boundary import Boundary, find_boundary
from phaselens_engine._checks import checked_numbers, checked_per_distance
from phaselens_engine._errors import EngineError
from phaselens_engine._workspace import ModelWorkspace
from phaselens_engine.amplitudes.radiation import moment_tensor
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth.builtin import BUILT_IN_MODELS, built_in_profile
from phaselens_engine.earth.default_properties import default_property_notes
from phaselens_engine.earth.files.model_files import read_model_file
from phaselens_engine.earth.files.nodes import MAX_REGIONAL_DEPTH_KM
from phaselens_engine.earth.profile import LocatorOptions, VelocityProfile
from phaselens_engine.earth.splice import splice
from phaselens_engine.rays.main_phases import MAIN_PHASES
from phaselens_engine.rays.phase_parser import NotInModelError, parse_phase
from phaselens_engine.rays.two_point import find_rays

HIGHEST_SOURCE_KM = 9.0
MAX_PHASES = 500

_models_in_use: "WeakValueDictionary[Hashable, EarthModel]" = WeakValueDictionary()
_workspaces_in_use: WeakValueDictionary[Hashable, ModelWorkspace] = WeakValueDictionary()


class EarthModel:
    """A one-dimensional Earth model, in which rays can be traced. Get one from `load_model`.

    A model pickles without its tables. Models with the same name and content are one object within a process.

    Attributes:
        name: The built-in model's name, or the file's.
        notes: Sentences on everything that was assumed or taken from another model in building this one.
        is_flat: Whether it is a regional model, of flat layers.
        radius_km: Its own radius, or for a flat model the Earth's mean radius.
        km_per_deg: The length of one degree at that radius.
        discontinuities_km: The depths below sea level at which a speed jumps.
        depth_range_km: The least and the greatest depth of a source, below sea level.

    Examples:
        >>> model = load_model("iasp91")
        >>> model.is_flat, model.discontinuities_km[:2]
        (False, (20.0, 35.0))
    """

    def __init__(self, name: str, profile: VelocityProfile) -> None:
        self.name = name
        self.notes = (*profile.notes, *default_property_notes(profile))
        self._profile = profile
        self._options = profile.options
        self._workspace = _shared_workspace(profile)
        self._boundary_depths = self._workspace.tables.boundary_depths
        self.is_flat = profile.flat
        self.radius_km = profile.radius_km
        self.km_per_deg = profile.radius_km * np.pi / 180
        self.discontinuities_km = tuple(
            km - profile.options.datum_km for km in self._boundary_depths.discontinuities_km
        )
        deepest_km = MAX_REGIONAL_DEPTH_KM if profile.flat else (self._boundary_depths.cmb_km or profile.radius_km) - 1
        self.depth_range_km = (-HIGHEST_SOURCE_KM, deepest_km - profile.options.datum_km)
        self._routes = lru_cache(maxsize=2000)(partial(parse_phase, boundary_depths=self._boundary_depths))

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
        """Trace every ray of some phases from one source to each of some distances.

        Times are for a sphere, to sea level, or to the model's datum if it has one. Give all distances in one call,
        which is far faster than a call for each.

        Args:
            depth_km: The source's depth below sea level.
            distances_deg: One epicentral distance or a list. Give this or `distances_km`.
            phases: IASPEI phase names; by default the main ones.
            distances_km: The distances in km.
            amplitudes: Whether to compute the amplitudes and their factors.
            frequency_hz: The frequency at which amplitudes are attenuated; by default they are not.
            mechanism: Strike, dip and rake in degrees, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp. By default the source
                radiates equally in all directions.
            azimuths_deg: The azimuth of each station, or one for all, which `mechanism` needs.

        Returns:
            The rays, by distance and then by time. A phase that does not reach a distance has no row there.

        Raises:
            EngineError: A phase name is not valid in this model, or a number is out of range.

        Examples:
            >>> rays = load_model("iasp91").arrivals(300, [50], ["P", "S"])
            >>> rays.phase.tolist(), rays.time_s.round().tolist()
            (['P', 'S'], [504.0, 912.0])
        """
        depths_km = checked_numbers(depth_km, "the source depth", *self.depth_range_km, f" km in {self.name}")
        if len(depths_km) != 1:
            raise EngineError("give one source depth at a time")
        distances = self._distances_deg(distances_deg, distances_km)
        frequency = float(checked_numbers(frequency_hz or 0.0, "the frequency", 0, 1000, " Hz")[0])
        phases = self._phase_names(phases)
        routes = dict.fromkeys(route for phase in phases for route in self._routes(phase))
        source = None
        if mechanism is not None:
            if azimuths_deg is None:
                raise EngineError("a mechanism needs the azimuth of each station")
            source = (
                moment_tensor(mechanism),
                checked_per_distance(azimuths_deg, len(distances), "an azimuth", -360, 360, "°"),
            )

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
        return make_arrivals(
            workspace, rays, distances, depth, self._profile, frequency if amplitudes else None, source, query
        )

    def boundary(self, name: str | float = "surface") -> Boundary:
        """Return one of the model's boundaries, with the media on both sides.

        Args:
            name: "surface", "moho", "cmb" or "icb", or a depth in km within 3% of a discontinuity.

        Raises:
            EngineError: The model has no such boundary.

        Examples:
            >>> moho = load_model("iasp91").boundary("moho")
            >>> moho.depth_km, moho.above.vp_km_s
            (35.0, 6.5)
        """
        return find_boundary(self._workspace.tables.shells, self._boundary_depths, name)

    def possible_phases(self, phases: Iterable[str]) -> list[str]:
        """Return the phases from a list that can exist in this model.

        Args:
            phases: Phase names.

        Raises:
            EngineError: A name is not valid in any model.

        Examples:
            >>> load_model("takagi-murai").possible_phases(["P", "PcP", "S"])
            ['P', 'S']
        """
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
            return checked_numbers(degrees, "a distance", 0, 180, "°")
        if kilometres is not None and degrees is None:
            return checked_numbers(kilometres, "a distance", 0, 180 * self.km_per_deg, " km") / self.km_per_deg
        raise EngineError("give the distances either in degrees or in kilometres")


def load_model(model: str | os.PathLike[str] = "iasp91") -> EarthModel:
    """Load a built-in Earth model, a model file, or a regional crust spliced onto a global model.

    Args:
        model: "iasp91", "ak135", "ak135f", "prem", "jb" or "takagi-murai"; the path of a file; or a regional and a
            global model joined by a plus sign, as in "crust.txt+iasp91".

    Returns:
        The model, whose `notes` say what was assumed in reading it.

    Raises:
        EngineError: There is no such model, or its file cannot be used. The message gives the line.

    Examples:
        >>> load_model("ak135")
        <EarthModel ak135>
    """
    text = os.fspath(model)
    if _built_in_name(text):
        return _built_in_model(_built_in_name(text))
    if not _exists(text):
        for plus in (index for index, character in enumerate(text) if character == "+"):
            parts = text[:plus], text[plus + 1 :]
            if all(_built_in_name(part) or _exists(part) for part in parts):
                return shared_model("+".join(Path(part).name for part in parts), splice(*map(_load_profile, parts)))
        raise EngineError(f"no model named {text[:200]!r}: give a file, or one of {', '.join(BUILT_IN_MODELS)}")
    return shared_model(Path(text).name, _load_profile(text))


def shared_model(name: str, profile: VelocityProfile) -> EarthModel:
    """Return the one model with this name and content, so that equal models are the same object in a process."""
    key = name, profile.layers_key, profile.notes, profile.options
    return _models_in_use.get(key) or _models_in_use.setdefault(key, EarthModel(name, profile))


def _shared_workspace(profile: VelocityProfile) -> ModelWorkspace:
    """Return the tables of these layers, which models that differ only in name or options have in common."""
    key = profile.layers_key
    return _workspaces_in_use.get(key) or _workspaces_in_use.setdefault(key, ModelWorkspace(profile))


def _unpickle_model(name: str, layers: VelocityProfile | str, options: LocatorOptions) -> EarthModel:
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
    return spelling if spelling in BUILT_IN_MODELS else ""


def _exists(text: str) -> bool:
    # Unlike Path.exists, this is simply false for a name that is too long or holds a null byte.
    return os.path.exists(text)  # noqa: PTH110


def _load_profile(text: str) -> VelocityProfile:
    name = _built_in_name(text)
    return built_in_profile(name) if name else read_model_file(Path(text))
