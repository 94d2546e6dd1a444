"""The earthquake source: location, magnitude and mechanism, and the handling of the models that locations rest on.

It may use all the rest of the engine but `detection`.
"""

from phaselens_engine.source.b_values import (
    B_VALUE_CONFIDENCE_LEVEL,
    FrequencyMagnitude,
    GutenbergRichter,
    frequency_magnitude,
)
from phaselens_engine.source.brune import MIN_BINS, BruneFit, ObservedSpectrum, fit_brune, usable_bins
from phaselens_engine.source.calibration.catalogue import MAX_DISTANCE_KM, LocatedEvent
from phaselens_engine.source.calibration.fitting import fit_model
from phaselens_engine.source.corrections import (
    FITTED_CORRECTIONS_SUFFIX,
    LISTED_CORRECTIONS_SUFFIX,
    StationDelays,
    delays_at_stations,
    delays_of_rays,
    look_up_station,
    to_station_delays,
    uncorrected_name,
    with_station_delays,
)
from phaselens_engine.source.directions.apparent_incidence import slowness_from_incidence
from phaselens_engine.source.directions.likelihood import DirectionArrays
from phaselens_engine.source.directions.locator import locate_in_distance, locate_with_directions, needs_sampling
from phaselens_engine.source.first_motions import MIN_POLARITIES, PolaritySolution, auxiliary_plane, fit_polarities
from phaselens_engine.source.local_magnitude import (
    CUSTOM_CALIBRATION_SYNTAX,
    Calibration,
    built_in_calibrations,
    parse_calibration,
)
from phaselens_engine.source.location.assessment import Location
from phaselens_engine.source.location.density import CONFIDENCE_LEVEL, LocationDensity
from phaselens_engine.source.location.depth import DEFAULT_DEPTH_KM
from phaselens_engine.source.location.forward import (
    Hypocentre,
    PickArrays,
    distance_from_s_minus_p_km,
    is_body_wave,
    locator_options,
)
from phaselens_engine.source.location.locator import locate
from phaselens_engine.source.location.time_tables import TABULATED_PHASES
from phaselens_engine.source.location.uncertainty import Ellipse, azimuthal_gap_deg
from phaselens_engine.source.magnitude_terms import (
    MIN_EVENTS_FOR_TERMS,
    MIN_READINGS_FOR_TERM,
    MIN_STATIONS_FOR_TERMS,
    fit_station_terms,
    readings_for_terms,
)
from phaselens_engine.source.model_errors import calibration_weight, is_calibrated, travel_time_error_s
from phaselens_engine.source.packed_models import migrate_packed_model, pack_model, unpack_model
from phaselens_engine.source.phase_fit.hypotheses import (
    HYPOTHESIS_WITHIN_DEG,
    HYPOTHESIS_WITHIN_KM,
    HypothesisRanking,
    ObservedOnset,
    PhaseHypothesis,
    is_fitted_phase,
    rank_hypotheses,
)
from phaselens_engine.source.phase_fit.record_envelopes import RecordEnvelopes
from phaselens_engine.source.regional_models import (
    have_same_speeds,
    mapped_crust_model,
    notes_on_speeds,
    spliced_if_needed,
    to_earth_model,
)
from phaselens_engine.source.regional_tensor_fit import (
    RegionalInversion,
    RegionalTrace,
    TensorTrials,
    rotation_between_deg,
    weighted_tensor,
)
from phaselens_engine.source.relocation.double_difference import (
    DifferenceFit,
    Relocation,
    relocate_by_double_difference,
)
from phaselens_engine.source.relocation.observations import (
    CatalogPicks,
    CorrelationTimes,
    Positions,
    RelocationProblem,
    least_depths_km,
)
from phaselens_engine.source.relocation.pairs import hypocentre_vectors_km, select_pairs, shared_picks
from phaselens_engine.source.scales import (
    DEFAULT_CODA_COEFFICIENTS,
    DEFAULT_GAMMA_PER_KM,
    body_wave_magnitude,
    lg_magnitude,
    parse_coda_scale,
    surface_wave_magnitude,
)
from phaselens_engine.source.seismic_moment import brune_corner_hz, seismic_moment_nm, source_medium
from phaselens_engine.source.speed_profiles import speed_profile
from phaselens_engine.source.tensor_fit import (
    DISTINCT_TENSOR_CORRELATION,
    ELEMENTARY_TENSORS,
    MAX_LAG_SAMPLES,
    InversionWindow,
    TensorFit,
    TensorInversion,
    best_double_couple,
    tensor_correlation,
)

__all__ = [
    "B_VALUE_CONFIDENCE_LEVEL",
    "CONFIDENCE_LEVEL",
    "CUSTOM_CALIBRATION_SYNTAX",
    "DEFAULT_CODA_COEFFICIENTS",
    "DEFAULT_DEPTH_KM",
    "DEFAULT_GAMMA_PER_KM",
    "DISTINCT_TENSOR_CORRELATION",
    "ELEMENTARY_TENSORS",
    "FITTED_CORRECTIONS_SUFFIX",
    "HYPOTHESIS_WITHIN_DEG",
    "HYPOTHESIS_WITHIN_KM",
    "LISTED_CORRECTIONS_SUFFIX",
    "MAX_DISTANCE_KM",
    "MAX_LAG_SAMPLES",
    "MIN_BINS",
    "MIN_EVENTS_FOR_TERMS",
    "MIN_POLARITIES",
    "MIN_READINGS_FOR_TERM",
    "MIN_STATIONS_FOR_TERMS",
    "TABULATED_PHASES",
    "BruneFit",
    "Calibration",
    "CatalogPicks",
    "CorrelationTimes",
    "DifferenceFit",
    "DirectionArrays",
    "Ellipse",
    "FrequencyMagnitude",
    "GutenbergRichter",
    "Hypocentre",
    "HypothesisRanking",
    "InversionWindow",
    "LocatedEvent",
    "Location",
    "LocationDensity",
    "ObservedOnset",
    "ObservedSpectrum",
    "PhaseHypothesis",
    "PickArrays",
    "PolaritySolution",
    "Positions",
    "RecordEnvelopes",
    "RegionalInversion",
    "RegionalTrace",
    "Relocation",
    "RelocationProblem",
    "StationDelays",
    "TensorFit",
    "TensorInversion",
    "TensorTrials",
    "auxiliary_plane",
    "azimuthal_gap_deg",
    "best_double_couple",
    "body_wave_magnitude",
    "brune_corner_hz",
    "built_in_calibrations",
    "calibration_weight",
    "delays_at_stations",
    "delays_of_rays",
    "distance_from_s_minus_p_km",
    "fit_brune",
    "fit_model",
    "fit_polarities",
    "fit_station_terms",
    "frequency_magnitude",
    "have_same_speeds",
    "hypocentre_vectors_km",
    "is_body_wave",
    "is_calibrated",
    "is_fitted_phase",
    "least_depths_km",
    "lg_magnitude",
    "locate",
    "locate_in_distance",
    "locate_with_directions",
    "locator_options",
    "look_up_station",
    "mapped_crust_model",
    "migrate_packed_model",
    "needs_sampling",
    "notes_on_speeds",
    "pack_model",
    "parse_calibration",
    "parse_coda_scale",
    "rank_hypotheses",
    "readings_for_terms",
    "relocate_by_double_difference",
    "rotation_between_deg",
    "seismic_moment_nm",
    "select_pairs",
    "shared_picks",
    "slowness_from_incidence",
    "source_medium",
    "speed_profile",
    "spliced_if_needed",
    "surface_wave_magnitude",
    "tensor_correlation",
    "to_earth_model",
    "to_station_delays",
    "travel_time_error_s",
    "uncorrected_name",
    "unpack_model",
    "usable_bins",
    "weighted_tensor",
    "with_station_delays",
]
