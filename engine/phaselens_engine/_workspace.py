"""The tables that are kept between queries: for one model, and for one source depth in it."""

from functools import lru_cache

from phaselens_engine.amplitudes.path_coefficients import PathCoefficients, ScatteringMatrices, scattering
from phaselens_engine.amplitudes.ray_amplitudes import AmplitudeCalculator
from phaselens_engine.amplitudes.spectral_terms import SpectralTermCalculator
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.caching import cached_property
from phaselens_engine.earth.profile import VelocityProfile
from phaselens_engine.rays.curves import CurveBuilder
from phaselens_engine.rays.ellipticity import EllipticityCorrector, flattening_at_edges, flattening_sums
from phaselens_engine.rays.model_tables import ModelTables
from phaselens_engine.rays.source_tables import SourceTables


class ModelWorkspace:
    """The tables of one model, and the workspaces of its latest source depths."""

    def __init__(self, profile: VelocityProfile) -> None:
        self.tables = ModelTables(profile)
        self.at_depth = lru_cache(maxsize=6)(lambda depth_km: DepthWorkspace(self, depth_km))

    @cached_property
    def scattering(self) -> ScatteringMatrices:
        """Return the scattering matrices on the model's slowness grid."""
        return scattering(self.tables, self.tables.grid.p)

    @cached_property
    def flattening(self) -> tuple[FloatArray, ComplexArray]:
        """Return the flattening at the shells' edges, and its running sums along the rays of the grid."""
        at_edges = flattening_at_edges(self.tables.shells)
        return at_edges, flattening_sums(self.tables.shells.law, at_edges, self.tables.grid.p, self.tables.sums)


class DepthWorkspace:
    """The tables and calculators of one source depth, of which the costly ones are built when first used."""

    def __init__(self, model: ModelWorkspace, depth_km: float) -> None:
        self._model = model
        self.tables = SourceTables(model.tables, depth_km)
        self.curves = CurveBuilder(self.tables)

    @cached_property
    def _path_coefficients(self) -> PathCoefficients:
        return PathCoefficients(self.tables, self._model.scattering)

    @cached_property
    def amplitude_calculator(self) -> AmplitudeCalculator:
        """Return the calculator of ray amplitudes."""
        return AmplitudeCalculator(self.tables, self._path_coefficients)

    @cached_property
    def term_calculator(self) -> SpectralTermCalculator:
        """Return the calculator of spectral terms."""
        return SpectralTermCalculator(self.curves, self._path_coefficients)

    @cached_property
    def ellipticity(self) -> EllipticityCorrector:
        """Return the calculator of ellipticity corrections."""
        return EllipticityCorrector(self.tables, *self._model.flattening)
