"""Each magnitude: where it holds, its constants for this network, and its value from one reading."""

import math
from dataclasses import dataclass, field

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.events.magnitudes import MAGNITUDE_TYPES, Amplitude, Magnitude
from phaselens.core.events.origins import Origin
from phaselens.core.stations import Coordinates, overridden
from phaselens.processing.predictions import separations_from
from phaselens.session.review import Review
from phaselens_engine.earth import Separation
from phaselens_engine.motion import blocks_lg
from phaselens_engine.signal import WOOD_ANDERSON_GAIN
from phaselens_engine.source import (
    USUAL_CODA,
    USUAL_GAMMA_PER_KM,
    Calibration,
    body_wave_magnitude,
    calibration,
    coda_scale,
    for_station,
    lg_magnitude,
    options_of,
    surface_wave_magnitude,
)

PERIODS_S = {"mb": (0.2, 3.0), "mB_BB": (0.2, 30.0), "Ms_20": (18.0, 22.0), "Ms_BB": (3.0, 60.0), "mb_Lg": (0.7, 1.3)}
_RANGES_DEG = {
    "mb": (20, 100),
    "mB_BB": (20, 100),
    "Ms_20": (20, 160),
    "Ms_BB": (2, 160),
    "mb_Lg": (1, 20),
    "Mc": (0, 10),
}
_DEEPEST_KM = {"Ms_20": 60, "Ms_BB": 60, "mb_Lg": 40}
_CORRECTION_FIELDS = {"ML": "ml", "mb": "mb", "mB_BB": "mb", "Ms_20": "ms", "Ms_BB": "ms", "Mc": "mc"}


def calibration_of(review: Review) -> Calibration:
    """The analyst's choice counts first, then a locator's file, and then the default."""
    made = latest(review).get("ML")
    filed = (
        "" if review.settings.has_own_calibration else options_of(review.model).calibration or review.loaded.calibration
    )
    return calibration(review.view.calibration or (made.calibration if made else filed or review.settings.calibration))


def latest(review: Review) -> dict[str, Magnitude]:
    """Of each kind that has been made in the review; one for the preferred origin comes before a newer one."""
    made = sorted(review.all_of(Magnitude), key=lambda m: (m.origin_id == review.results.origin_id, m.created_ns))
    return {magnitude.kind: magnitude for magnitude in made}


@dataclass(frozen=True, slots=True)
class Scale:
    kind: str
    constants: str
    """As they are stored with a magnitude, and shown."""
    ml: Calibration
    terms: dict[str, float]
    """What to add, by NET.STA or by station code."""
    epicentre: tuple[float, float] | None = None
    excluded: dict[str, bool] = field(default_factory=dict)
    """Whether a station list leaves the station out of this magnitude, by NET.STA or by station code."""
    datum_km: float | None = None
    """If the constants are from a locator's file, the height from which that locator counts depths."""

    def excludes(self, station_id: str) -> bool:
        return for_station(self.excluded, station_id, False)

    def source_depth_km(self, origin: Origin, sensor: Coordinates) -> float:
        """Return the depth for the scale's formula. For a hypocentral distance, it counts from the sensor."""
        depth_km = origin.depth_km or 0
        if self.kind not in ("ML", "Mc"):
            return depth_km
        return depth_km + (sensor.elevation_km if self.datum_km is None else self.datum_km)

    def term(self, channel: ChannelId) -> float:
        return for_station(self.terms, channel.station_id, 0.0)

    def why_not(self, way: Separation, depth_km: float) -> str:
        """Empty where it holds."""
        if self.kind == "ML":
            low_km, high_km = self.ml.range_km
            return f"outside {low_km:g}-{high_km:g} km {self.ml.range_distance}" * (
                not self.ml.covers(way.distance_km, depth_km)
            )
        if depth_km > _DEEPEST_KM.get(self.kind, math.inf):
            return f"the source is below {_DEEPEST_KM[self.kind]} km"
        low, high = _RANGES_DEG[self.kind]
        if not low <= way.distance_deg <= high:
            return f"outside {low}-{high}°"
        if self.kind == "mb_Lg" and self.epicentre:
            [is_blocked] = blocks_lg(self.epicentre, np.array([way.azimuth_deg]), np.array([way.distance_km]))
            return "an ocean on the path blocks Lg" if is_blocked else ""
        return ""

    def value(self, reading: Amplitude, way: Separation, depth_km: float) -> float | None:
        """None if the reading's period is not one of the scale's."""
        low_s, high_s = PERIODS_S.get(self.kind, (0, 0))
        if reading.value <= 0 or (high_s and not 0.999 * low_s <= (reading.period_s or 0) <= 1.001 * high_s):
            return None
        nm, plain = 1e9 * reading.value, None
        per_s = nm / (2 * math.pi if self.kind.endswith("_BB") else reading.period_s or 1)
        if self.kind == "ML":
            plain = self.ml.magnitude(1e3 * WOOD_ANDERSON_GAIN * reading.value, way.distance_km, depth_km)
        elif self.kind == "Mc":
            plain = coda_scale(self.constants).magnitude(reading.value, way.distance_km, depth_km)
        elif self.kind == "mb_Lg":
            plain = lg_magnitude(nm, way.distance_km, float(self.constants.split()[-1]))
        elif self.kind.startswith("Ms"):
            plain = surface_wave_magnitude(per_s, way.distance_deg)
        else:
            plain = body_wave_magnitude(per_s, way.distance_deg, depth_km)
        return None if plain is None else plain + self.term(reading.channel)


def scale_of(review: Review, kind: str) -> Scale:
    settings, ml = review.settings, calibration_of(review)
    gamma = USUAL_GAMMA_PER_KM if settings.lg_gamma_per_km is None else settings.lg_gamma_per_km
    constants = {"ML": ml.name, "Mc": settings.coda or review.loaded.coda or USUAL_CODA, "mb_Lg": f"gamma {gamma:g}"}
    name = _CORRECTION_FIELDS.get(kind)
    corrections = review.loaded.corrections
    terms = {code: getattr(own, name) for code, own in corrections.items()} if name else {}
    return Scale(
        kind,
        constants.get(kind, "IASPEI"),
        ml,
        overridden(terms, settings.ml_terms if kind == "ML" else {}),
        (review.origin.latitude, review.origin.longitude) if review.origin else None,
        {code: name in own.excluded for code, own in corrections.items()},
        _locators_datum_km(review, kind, constants.get(kind, "")),
    )


def _locators_datum_km(review: Review, kind: str, constants: str) -> float | None:
    """Return the datum of the locator whose constants are in use, so that distances are as that locator has them."""
    options = options_of(review.model)
    if kind == "ML":
        is_filed = any(
            calibration(text).name == constants for text in (options.calibration, review.loaded.calibration) if text
        )
    else:
        is_filed = kind == "Mc" and constants == review.loaded.coda
    if not is_filed:
        return None
    return max([options.datum_km, *(source.datum_km for source in review.entry.sources)])


def suited(review: Review, origin: Origin | None) -> list[str]:
    """Those that hold at some station, the most usual first. Mc and mb_Lg must have the region's own constants."""
    if origin is None:
        return ["ML"]
    ways, settings = separations_from(origin, review.network.places).values(), review.settings
    is_ready = {"Mc": bool(settings.coda or review.loaded.coda), "mb_Lg": settings.lg_gamma_per_km is not None}
    scales = [scale_of(review, kind) for kind in MAGNITUDE_TYPES if is_ready.get(kind, True)]
    return [s.kind for s in scales if any(not s.why_not(way, origin.depth_km or 0) for way in ways)] or ["ML"]


def shown_kind(review: Review) -> str:
    """The one that the panel shows, and that the keys act on."""
    preferred = review.items.get(review.results.preferred.magnitude_id)
    return review.view.scale or (
        preferred.kind if isinstance(preferred, Magnitude) else suited(review, review.origin)[0]
    )
