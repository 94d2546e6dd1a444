"""The fit of a calibrated model to located events."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.earth.files.calibrated import CalibratedLayer, CalibratedModel, FittedCorrection
from phaselens_engine.earth.profile import ModelAccuracy
from phaselens_engine.source.calibration.accuracy import CalibrationErrors, calibration_errors
from phaselens_engine.source.calibration.catalogue import LocatedEvent, pick_table
from phaselens_engine.source.calibration.joint_inversion import JointInversion
from phaselens_engine.source.calibration.priors import starting_layers
from phaselens_engine.source.corrections import uncorrected_name

_SCATTER_TO_DEVIATION = 1.15
"""The standard deviation of the residuals that are no outliers, over the scale of their Student distribution."""
_SAME_SPEED_KM_S = 0.002
_MIN_LAYER_FRACTION = 0.02
"""A ray counts as sampling a layer if it spends this fraction of its time there."""


def fit_model(model: EarthModel, events: Sequence[LocatedEvent], *, is_detailed: bool) -> CalibratedModel:
    """Return the model that fits these events' picks, starting from the one in which they were located.

    Unless `is_detailed`, only one factor on all speeds and one on Vp/Vs are fitted, and no station corrections.
    """
    picks = pick_table(events)
    inversion = JointInversion(picks, starting_layers(model, picks), is_detailed=is_detailed)
    inversion.run()
    errors, layers, rays = calibration_errors(inversion), inversion.layers, inversion.rays
    # A layer with the speeds of the one above is a part of that one.
    firsts = np.flatnonzero((np.diff(layers.speeds_km_s, prepend=0) > _SAME_SPEED_KM_S).any(axis=0))
    is_sampled = np.add.reduceat(rays.layer_times_s, firsts, axis=1) > _MIN_LAYER_FRACTION * rays.time_s[:, None]
    columns = (
        (layers.tops_km[firsts] - layers.tops_km[0]).round(3),
        *layers.speeds_km_s[:, firsts].round(3),
        *(layers.speeds_km_s * errors.speeds)[:, firsts].round(3),
        *(is_sampled[picks.wave == wave].sum(axis=0) for wave in (0, 1)),
    )
    return CalibratedModel(
        layers=tuple(map(CalibratedLayer, *(column.tolist() for column in columns))),
        datum_km=-float(layers.tops_km[0]) + 0.0,
        corrections=_corrections(inversion),
        accuracy=_accuracy(inversion, errors),
        starting_model=uncorrected_name(model),
        event_count=len(events),
        pick_count=len(picks.event),
        ml_calibration=model._options.calibration,
    )


def _corrections(inversion: JointInversion) -> tuple[FittedCorrection, ...]:
    """Return the corrections by station. One that has moved gets none, as a model holds them for all time."""
    picks = inversion.picks
    delays_s, counts = np.zeros((len(picks.sites), 2)), np.zeros((len(picks.sites), 2), np.intp)
    delays_s[*inversion.corrected.T] = inversion.corrections_s.round(3) + 0.0
    np.add.at(counts, (picks.site, picks.wave), 1)
    positions = Counter(station_id for station_id, _, _ in picks.sites)
    return tuple(
        FittedCorrection(picks.sites[site][0].removeprefix("."), *delays_s[site].tolist(), *counts[site].tolist())
        for site in np.unique(inversion.corrected[:, 0]).tolist()
        if positions[picks.sites[site][0]] == 1
    )


def _accuracy(inversion: JointInversion, errors: CalibrationErrors) -> ModelAccuracy:
    scatter, depths_km = inversion.scatter, inversion.sources[:, 3]
    low_km, median_km, high_km = np.percentile(depths_km, [16, 50, 84]).tolist()
    radius_km = float(np.percentile(np.linalg.norm(inversion.sources[:, 1:3], axis=1), 97))
    return ModelAccuracy(
        *(round(degrees, 4) for degrees in inversion.picks.centre),
        *(round(km, 3) for km in (radius_km, median_km, (high_km - low_km) / 2)),
        *(round(_SCATTER_TO_DEVIATION * value, 4) for value in (scatter.p_s, scatter.s_s, scatter.per_s)),
        *(round(km, 3) if len(inversion.corrected) else 0.0 for km in (errors.epicentre_km, errors.depth_km)),
    )
