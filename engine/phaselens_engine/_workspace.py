"""What is worth keeping between queries: for one model, and for one source depth in it."""

from functools import lru_cache

from phaselens_engine.amplitudes.boundaries import Boundaries, Scattering, scattering
from phaselens_engine.amplitudes.signed import SignedSizer
from phaselens_engine.amplitudes.sizes import Sizer
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.caching import cached_property
from phaselens_engine.earth.profile import Profile
from phaselens_engine.rays.curves import CurveBuilder
from phaselens_engine.rays.ellipticity import Ellipticity, flattening_at_edges, flattening_sums
from phaselens_engine.rays.source import SourceTables
from phaselens_engine.rays.tables import ModelTables


class ModelWorkspace:
    def __init__(self, profile: Profile) -> None:
        self.tables = ModelTables(profile)
        self.at_depth = lru_cache(maxsize=6)(lambda depth_km: DepthWorkspace(self, depth_km))

    @cached_property
    def scattering(self) -> Scattering:
        return scattering(self.tables, self.tables.grid.p)

    @cached_property
    def flattening(self) -> tuple[FloatArray, ComplexArray]:
        """At the shells' edges, and summed along the rays of the grid."""
        at_edges = flattening_at_edges(self.tables.shells)
        return at_edges, flattening_sums(self.tables.shells.law, at_edges, self.tables.grid.p, self.tables.sums)


class DepthWorkspace:
    def __init__(self, model: ModelWorkspace, depth_km: float) -> None:
        self._model = model
        self.tables = SourceTables(model.tables, depth_km)
        self.curves = CurveBuilder(self.tables)

    @cached_property
    def _boundaries(self) -> Boundaries:
        return Boundaries(self.tables, self._model.scattering)

    @cached_property
    def sizer(self) -> Sizer:
        return Sizer(self.tables, self._boundaries)

    @cached_property
    def signed(self) -> SignedSizer:
        return SignedSizer(self.curves, self._boundaries)

    @cached_property
    def ellipticity(self) -> Ellipticity:
        return Ellipticity(self.tables, *self._model.flattening)
