"""The components of a sensor in a rotation, each as a weighted sum of its channels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.channels import Channel, ChannelId
from phaselens.core.events import Pick
from phaselens.core.stations import Sensor
from phaselens_engine.arrays import FloatArray

Direction = tuple[float, float, float]
"""A unit vector: up, north, east."""

NEEDS_BACK_AZIMUTH = "needs a back azimuth"
"""The end of the warning on a rotation that lacks one."""

_UP: Direction = (1.0, 0.0, 0.0)
_MIN_DETERMINANT = 0.5


@dataclass(frozen=True, slots=True)
class Component:
    """One component of ground motion, such as Z or T, as a weighted sum of a sensor's channels."""

    label: str
    channel: ChannelId
    """The channel id that a pick on this component gets."""
    channel_weights: tuple[tuple[Channel, float], ...]
    direction: Direction | None
    """The direction of positive motion; None for a horizontal of unknown azimuth."""

    def direction_zrt(self, back_azimuth_deg: float | None) -> tuple[float, float, float]:
        """Return the direction as up, radial and transverse; the RMS over all azimuths if an azimuth is unknown."""
        if self.direction is None:
            return 0.0, math.sqrt(0.5), math.sqrt(0.5)
        if back_azimuth_deg is None:
            horizontal = math.hypot(*self.direction[1:]) * math.sqrt(0.5)
            return self.direction[0], horizontal, horizontal
        radial, transverse = (_unit_vector(back_azimuth_deg + turn) for turn in (180, 270))
        return self.direction[0], float(np.dot(self.direction, radial)), float(np.dot(self.direction, transverse))


@dataclass(frozen=True, slots=True)
class ComponentSet:
    """The components of one sensor."""

    components: tuple[Component, ...]
    rotation_warning: str = ""
    """Why the components are not in the requested rotation; empty if they are."""


def rotated_components(
    sensor: Sensor, rotation: str, back_azimuth_deg: float | None, incidence_deg: float | None
) -> ComponentSet:
    """Return a sensor's components in the rotation ZNE, ZRT or LQT, or as recorded if they cannot be rotated.

    R points away from the source and T to its right. L lies along the P wave's motion, and Q, at right angles to it,
    tends to R as L tends to Z.
    """
    directions = [_direction(channel, back_azimuth_deg) for channel in sensor.channels]
    recorded = recorded_components(sensor, back_azimuth_deg)
    axes, warning = _axes(rotation, back_azimuth_deg, incidence_deg)
    known = [direction for direction in directions if direction]
    if len(known) < len(directions):
        return ComponentSet(recorded, "not rotated: the sensor's orientation is unknown")
    if any(channel.is_constant for channel in sensor.channels):
        return ComponentSet(recorded, "" if rotation == "ZNE" else "not rotated: a component is dead")
    if len(known) == 2 and all(abs(direction[0]) < 1e-9 for direction in known) and "Z" in axes:
        del axes["Z"]
    elif len(known) < 3:
        return ComponentSet(recorded, "" if rotation == "ZNE" else "not rotated: a component is missing")
    basis = np.array(known)
    if np.prod(np.linalg.svd(basis, compute_uv=False)) < _MIN_DETERMINANT:
        return ComponentSet(recorded, "not rotated: the stated orientations are far from right angles")
    weights = np.array(list(axes.values())) @ np.linalg.pinv(basis)
    rotated = (_rotated(sensor, label, axes[label], row) for label, row in zip(axes, weights, strict=True))
    return ComponentSet(tuple(rotated), warning)


def recorded_components(sensor: Sensor, back_azimuth_deg: float | None) -> tuple[Component, ...]:
    """Return one unrotated component for each channel of a sensor."""
    return tuple(_as_recorded(channel, _direction(channel, back_azimuth_deg)) for channel in sensor.channels)


def _axes(
    rotation: str, back_azimuth_deg: float | None, incidence_deg: float | None
) -> tuple[dict[str, Direction], str]:
    """Return the axes of a rotation by letter, or else those of the nearest possible rotation and the reason."""
    if rotation == "ZNE" or back_azimuth_deg is None:
        warning = "" if rotation == "ZNE" else f"{rotation} {NEEDS_BACK_AZIMUTH}"
        return {"Z": _UP, "N": _unit_vector(0), "E": _unit_vector(90)}, warning
    azimuth_deg, transverse = back_azimuth_deg + 180, _unit_vector(back_azimuth_deg + 270)
    if rotation == "LQT" and incidence_deg is not None:
        along_ray, across_ray = _unit_vector(azimuth_deg, incidence_deg - 90), _unit_vector(azimuth_deg, incidence_deg)
        return {"L": along_ray, "Q": across_ray, "T": transverse}, ""
    warning = "LQT needs a predicted P wave" if rotation == "LQT" else ""
    return {"Z": _UP, "R": _unit_vector(azimuth_deg), "T": transverse}, warning


def _rotated(sensor: Sensor, label: str, direction: Direction, weights: FloatArray) -> Component:
    parts = tuple((channel, float(w)) for channel, w in zip(sensor.channels, weights, strict=True) if abs(w) > 1e-9)
    main = max(parts, key=lambda part: abs(part[1]))[0].id
    channel_id = main if main.component == label else replace(main, channel=main.instrument + label)
    return Component(label, channel_id, parts, direction)


def component_index(pick: Pick, components: Sequence[Component]) -> int:
    """Return the index of the component that a pick was made on, or of its counterpart in this rotation."""
    labels, letter = [component.label for component in components], pick.channel.component
    if not letter or pick.channel.channel in ("BH", "HH", "EH", "SH", "HN", "LH"):
        letter = "N" if pick.phase.endswith(("S", "Sg", "Sn")) else "Z"
    if letter in labels:
        return labels.index(letter)
    counterpart = 1 if letter in tuple("N1RQ") else 2 if letter in tuple("E2T") else 0
    return min(counterpart, len(labels) - 1)


def _unit_vector(azimuth_deg: float, dip_deg: float = 0.0) -> Direction:
    azimuth, dip = math.radians(azimuth_deg), math.radians(dip_deg)
    return -math.sin(dip), math.cos(dip) * math.cos(azimuth), math.cos(dip) * math.sin(azimuth)


def _direction(channel: Channel, back_azimuth_deg: float | None) -> Direction | None:
    azimuth_deg = channel.azimuth_deg
    if azimuth_deg is None and back_azimuth_deg is not None and channel.id.component in ("R", "T"):
        azimuth_deg = back_azimuth_deg + (180 if channel.id.component == "R" else 270)
    return None if azimuth_deg is None or channel.dip_deg is None else _unit_vector(azimuth_deg, channel.dip_deg)


def _as_recorded(channel: Channel, direction: Direction | None) -> Component:
    """Return a channel as a component. A vertical that points down is inverted, so that positive is up."""
    label = channel.id.component or "?"
    if direction and direction[0] < -0.99:
        return Component(label, channel.id, ((channel, -1.0),), _UP)
    return Component(label, channel.id, ((channel, 1.0),), direction)
