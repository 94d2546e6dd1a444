"""The text that lies in each demo's folder, and states the values from which its records were made."""

from collections.abc import Sequence

from phaselens.core.events import Origin
from phaselens.core.times import format_iso
from phaselens.io.demo import local_network, teleseism
from phaselens.io.demo.local_network import SyntheticEarthquake

_HEADING = "These records are SYNTHETIC. Phaselens made them for practice, from these values.\n"


def distant_text(origin: Origin) -> str:
    """Return the true values of the distant earthquake."""
    return (
        f"{_HEADING}\nThe earthquake: {_source(origin, f'Mw {teleseism.MAGNITUDE}', teleseism.MECHANISM)}.\n"
        "The model is iasp91.\n"
    )


def local_text(earthquakes: Sequence[SyntheticEarthquake]) -> str:
    """Return the true values of the local network's crust, stations and earthquakes."""
    speeds = local_network.SPEEDS_KM_S
    lines = [
        _HEADING,
        f"The crust is uniform, with Vp {speeds['P']} km/s and Vs {speeds['S']} km/s.",
        f"The b-value is {local_network.B_VALUE}, and ML follows Hutton and Boore.\n",
        *(
            f"Station {site.code}: P is delayed by {site.p_delay_s:+.2f} s, and ML is raised by {site.ml_excess:+.2f}."
            for site in local_network.SITES
        ),
        "",
        *(
            f"Earthquake {number}: {_source(one.origin, f'ML {one.ml:.2f}', one.mechanism)}"
            + (f", in cluster {one.cluster}." if one.cluster else ".")
            for number, one in enumerate(earthquakes, start=1)
        ),
    ]
    return "\n".join(lines) + "\n"


def _source(origin: Origin, magnitude: str, mechanism: Sequence[float]) -> str:
    return (
        f"{format_iso(origin.time_ns)}, latitude {origin.latitude:.4f}, longitude {origin.longitude:.4f}, "
        f"depth {origin.depth_km:.2f} km, {magnitude}, strike/dip/rake {'/'.join(f'{deg:g}' for deg in mechanism)}"
    )
