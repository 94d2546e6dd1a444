"""The local network's catalogue as an analyst might have left it, with errors in every pick and origin."""

from dataclasses import replace

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.events import Event, Origin, Pick
from phaselens.core.events.items import ReviewStatus
from phaselens.core.times import seconds_to_ns
from phaselens.io.demo.local_network import (
    SEISMOMETER,
    SITES,
    DirectWave,
    SyntheticEarthquake,
    direct_waves,
    month_of_earthquakes,
)
from phaselens.io.demo.sensors import NETWORK
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.readers.events.results import imported_magnitude
from phaselens.io.readers.events.summary_events import summary_event
from phaselens_engine.earth import destination_point

PICK_ERRORS_S = {"P": 0.02, "S": 0.04}
EPICENTRE_ERROR_KM, DEPTH_ERROR_KM = 0.5, 0.8

_TIME_ERROR_S = 0.05
_CLEAR_FIRST_MOTION = 0.15


def reviewed_events() -> list[Event]:
    """Return the month's events, which are the same on every run."""
    rng = np.random.default_rng(3)
    return [_event(earthquake, rng) for earthquake in month_of_earthquakes()]


def _event(earthquake: SyntheticEarthquake, rng: np.random.Generator) -> Event:
    true = earthquake.origin
    latitude, longitude = destination_point(
        (true.latitude, true.longitude), rng.uniform(0, 180), rng.normal(0, EPICENTRE_ERROR_KM)
    )
    origin = Origin(
        true.time_ns + seconds_to_ns(round(rng.normal(0, _TIME_ERROR_S), 2)),
        round(latitude, 4),
        round(longitude, 4),
        round(rng.normal(true.depth_km or 0, DEPTH_ERROR_KM), 1),
    )
    event = summary_event(origin, [imported_magnitude(round(earthquake.ml, 1), "ML")], "SYNTHETIC", "", "earthquake")
    picks = (_pick(true, site.code, wave, rng) for site in SITES for wave in direct_waves(earthquake, site))
    return replace(event, picks=tuple(picks), review=ReviewStatus("reviewed"))


def _pick(origin: Origin, station: str, wave: DirectWave, rng: np.random.Generator) -> Pick:
    error_s, up = PICK_ERRORS_S[wave.phase], wave.motion[0]
    component = "Z" if wave.phase == "P" else "NE"[np.abs(wave.motion[1:]).argmax()]
    is_clear = wave.phase == "P" and abs(up) > _CLEAR_FIRST_MOTION
    return Pick(
        stable_id("pick", origin.time_ns, station, wave.phase),
        ChannelId(NETWORK, station, "", SEISMOMETER.code + component),
        wave.phase,
        origin.time_ns + seconds_to_ns(round(rng.normal(wave.travel_time_s, error_s), 3)),
        polarity=("positive" if up > 0 else "negative") if is_clear else None,
        lower_uncertainty_s=error_s,
        upper_uncertainty_s=error_s,
    )
