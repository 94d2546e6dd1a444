"""The magnitude scales: where each is valid, its constants for a network, and its value from one amplitude."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Amplitude, Magnitude, Origin
from phaselens.core.events.magnitudes import MAGNITUDE_TYPES, StationTerm
from phaselens.core.events.spectra import mw_constants
from phaselens.core.stations import merge_station_terms
from phaselens.operations.magnitudes.source_parameters import station_mw
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.travel_times import separations_from
from phaselens_engine import EarthModel
from phaselens_engine.earth import DistanceAzimuth
from phaselens_engine.motion import is_lg_blocked
from phaselens_engine.signal import WOOD_ANDERSON_GAIN
from phaselens_engine.source import (
    DEFAULT_CODA_COEFFICIENTS,
    DEFAULT_GAMMA_PER_KM,
    Calibration,
    body_wave_magnitude,
    lg_magnitude,
    locator_options,
    look_up_station,
    parse_calibration,
    parse_coda_scale,
    surface_wave_magnitude,
)

PERIODS_S = {"mb": (0.2, 3.0), "mB_BB": (0.2, 30.0), "Ms_20": (18.0, 22.0), "Ms_BB": (3.0, 60.0), "mb_Lg": (0.7, 1.3)}
"""The shortest and the longest period of an amplitude, for each scale that limits it."""
_RANGES_DEG = {
    "mb": (20, 100),
    "mB_BB": (20, 100),
    "Ms_20": (20, 160),
    "Ms_BB": (2, 160),
    "mb_Lg": (1, 20),
    "Mc": (0, 10),
    "Mw": (0, 6),
}
_MAX_DEPTH_KM = {"Ms_20": 60, "Ms_BB": 60, "mb_Lg": 40}
_CORRECTION_FIELDS = {"ML": "ml", "mb": "mb", "mB_BB": "mb", "Ms_20": "ms", "Ms_BB": "ms", "Mc": "mc"}


@dataclass(frozen=True, slots=True)
class MagnitudeScale:
    """One type of magnitude, with the constants and station corrections that apply to an event.

    Attributes:
        kind: The magnitude type, such as "ML".
        constants: The name or the constants of its calibration, as they are stored with a magnitude.
        ml_calibration: The calibration of ML.
        corrections: What to add to a station magnitude, by NET.STA or by station code.
        excluded: Whether a station list leaves the station out of this magnitude, by NET.STA or by station code.
        datum_km: If the constants are from a locator's file, the height from which that locator counts depths.
        estimated: The terms that were estimated from the catalogue, by NET.STA or by station code.
        model: The model that gives Mw its speeds and densities.
    """

    kind: str
    constants: str
    ml_calibration: Calibration
    corrections: dict[str, float]
    excluded: dict[str, bool]
    datum_km: float | None
    estimated: dict[str, StationTerm]
    model: EarthModel

    @property
    def component(self) -> str:
        """Return "vertical" or "horizontal", whichever the amplitudes are read on."""
        return self.ml_calibration.component if self.kind == "ML" else "vertical"

    def uses(self, channel: ChannelId) -> bool:
        """Tell whether a channel is of the component that the amplitudes are read on."""
        return self.kind == "Mw" or (channel.component == "Z") == (self.component == "vertical")

    def excludes(self, station_id: str) -> bool:
        """Tell whether a station list leaves a station out of this magnitude."""
        return look_up_station(self.excluded, station_id, False)

    def correction(self, channel: ChannelId) -> float:
        """Return the station correction for a channel."""
        return look_up_station(self.corrections, channel.station_id, 0.0)

    def correction_text(self, channel: ChannelId) -> str:
        """Return the station correction for a channel as it is shown, with its error if it was estimated."""
        term, estimated = self.correction(channel), look_up_station(self.estimated, channel.station_id, None)
        if estimated and estimated.term == term and estimated.error:
            return f"correction {term:+z.2f} ± {estimated.error:.2f}"
        return f"correction {term:+.2f}" if term else ""

    def source_depth_km(self, origin: Origin, sensor: Coordinates) -> float:
        """Return the depth for the scale's formula. For a hypocentral distance, it counts from the sensor."""
        depth_km = origin.depth_km or 0
        if self.kind not in ("ML", "Mc", "Mw"):
            return depth_km
        return depth_km + (sensor.elevation_km if self.datum_km is None else self.datum_km)

    def why_invalid(self, origin: Origin, path: DistanceAzimuth, depth_km: float) -> str:
        """Return why the scale is not valid for a path and a source depth, or nothing if it is."""
        if self.kind == "ML":
            low_km, high_km = self.ml_calibration.range_km
            is_covered = self.ml_calibration.covers(path.distance_km, depth_km)
            return "" if is_covered else f"outside {low_km:g}-{high_km:g} km {self.ml_calibration.range_distance}"
        if depth_km > _MAX_DEPTH_KM.get(self.kind, math.inf):
            return f"the source is below {_MAX_DEPTH_KM[self.kind]} km"
        low_deg, high_deg = _RANGES_DEG[self.kind]
        if not low_deg <= path.distance_deg <= high_deg:
            return f"outside {low_deg}-{high_deg}°"
        if self.kind == "mb_Lg":
            epicentre = origin.latitude, origin.longitude
            [is_blocked] = is_lg_blocked(epicentre, np.array([path.azimuth_deg]), np.array([path.distance_km]))
            return "an ocean on the path blocks Lg" if is_blocked else ""
        return ""

    def magnitude(self, amplitude: Amplitude, origin: Origin, path: DistanceAzimuth, depth_km: float) -> float | None:
        """Return the corrected magnitude from one amplitude; None if its period or distance is out of range."""
        low_s, high_s = PERIODS_S.get(self.kind, (0, math.inf))
        if amplitude.value <= 0 or (low_s and not 0.999 * low_s <= (amplitude.period_s or 0) <= 1.001 * high_s):
            return None
        nm, value = 1e9 * amplitude.value, None
        nm_per_period = nm / (2 * math.pi if self.kind.endswith("_BB") else amplitude.period_s or 1)
        if self.kind == "ML":
            trace_mm = 1e3 * WOOD_ANDERSON_GAIN * amplitude.value
            value = self.ml_calibration.magnitude(trace_mm, path.distance_km, depth_km)
        elif self.kind == "Mc":
            value = parse_coda_scale(self.constants).magnitude(amplitude.value, path.distance_km, depth_km)
        elif self.kind == "Mw":
            value = station_mw(amplitude, self.model, origin.depth_km or 0.0, math.hypot(path.distance_km, depth_km))
        elif self.kind == "mb_Lg":
            value = lg_magnitude(nm, path.distance_km, float(self.constants.split()[-1]))
        elif self.kind.startswith("Ms"):
            value = surface_wave_magnitude(nm_per_period, path.distance_deg)
        else:
            value = body_wave_magnitude(nm_per_period, path.distance_deg, depth_km)
        return None if value is None else value + self.correction(amplitude.channel)


def magnitude_scale(context: EventContext, kind: str, chosen_calibration: str | None = None) -> MagnitudeScale:
    """Return one type of magnitude as it applies to an event.

    The calibration of ML is the chosen one, or else that of the event's last ML, the user's own, that of a locator's
    file, or the default.
    """
    settings, folder, model_options = context.settings, context.event.folder, locator_options(context.model)
    in_files = [text for text in (model_options.calibration, folder.calibration) if text]
    default = in_files[0] if in_files and not settings.has_user_calibration else settings.calibration
    last_ml = latest_magnitudes(context).get("ML")
    ml = parse_calibration(chosen_calibration or (last_ml.calibration if last_ml else default))
    gamma = DEFAULT_GAMMA_PER_KM if settings.lg_gamma_per_km is None else settings.lg_gamma_per_km
    coda = settings.coda or folder.coda or DEFAULT_CODA_COEFFICIENTS
    constants = {"ML": ml.name, "Mc": coda, "mb_Lg": f"gamma {gamma:g}"}.get(kind, "IASPEI")
    if kind == "Mw":
        constants = mw_constants(context.model, context.origin.depth_km if context.origin else None)
    field = _CORRECTION_FIELDS.get(kind)
    corrections = {code: getattr(station, field) for code, station in context.corrections.items()} if field else {}
    estimated = folder.ml_terms.by_station(ml.name) if folder.ml_terms and kind == "ML" else {}
    corrections = merge_station_terms(corrections, {key: one.term for key, one in estimated.items()})
    # With a locator's constants, distances must be as that locator has them.
    is_from_locator = {"ML": ml.name in (parse_calibration(text).name for text in in_files), "Mc": coda == folder.coda}
    return MagnitudeScale(
        kind,
        constants,
        ml,
        corrections=merge_station_terms(corrections, settings.ml_terms if kind == "ML" else {}),
        excluded={code: field in station.excluded for code, station in context.corrections.items()},
        datum_km=max(model_options.datum_km, context.event.provenance.datum_km) if is_from_locator.get(kind) else None,
        estimated=estimated,
        model=context.model,
    )


def latest_magnitudes(context: EventContext) -> dict[str, Magnitude]:
    """Return the newest magnitude of each type that was made in Phaselens, for the preferred origin if there is one."""
    made = sorted(context.items_of_type(Magnitude), key=lambda m: (m.origin_id == context.origin_id, m.created_ns))
    return {magnitude.type: magnitude for magnitude in made}


def valid_types(context: EventContext, chosen_calibration: str | None = None) -> list[str]:
    """Return the types whose range of distance and depth holds at some station. With no distances, that is ML."""
    origin = context.origin
    if origin is None or not context.network.coordinates:
        return ["ML"]
    paths, depth_km = separations_from(origin, context.network.coordinates).values(), origin.depth_km or 0
    scales = [magnitude_scale(context, kind, chosen_calibration) for kind in MAGNITUDE_TYPES]
    return [scale.kind for scale in scales if not all(scale.why_invalid(origin, path, depth_km) for path in paths)]


def suitable_types(context: EventContext, chosen_calibration: str | None = None) -> list[str]:
    """Return the types that are valid at some station, or else ML. Mc and mb_Lg need the region's own constants."""
    settings = context.settings
    has_constants = {"Mc": settings.coda or context.event.folder.coda, "mb_Lg": settings.lg_gamma_per_km is not None}
    return [kind for kind in valid_types(context, chosen_calibration) if has_constants.get(kind, True)] or ["ML"]
