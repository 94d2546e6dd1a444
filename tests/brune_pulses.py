"""Records of earthquakes whose moment, corner frequency and attenuation are known, made without the code under test.

The pulse is Brune's, in time, and its size is the far-field one of Aki and Richards. Attenuation is causal, by the
minimum-phase filter. ObsPy evaluates the sensors and writes the files.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import obspy
from obspy.core import event as quakeml
from obspy.core.inventory import Channel, InstrumentSensitivity, Inventory, Network, Response, Station
from obspy.geodetics import gps2dist_azimuth

TIME = obspy.UTCDateTime(2022, 3, 4, 5, 6, 7)
VP_KM_S, VS_KM_S, DENSITY_G_CM3 = 6.0, 3.5, 2.7
# The instrument code, the unit, the natural frequency in Hz, and the counts per unit.
SENSORS = {
    "broadband": ("HH", "M/S", 1 / 60, 6e8),
    "short-period": ("EH", "M/S", 1.0, 4e8),
    "geophone": ("EH", "M/S", 4.5, 3e8),
    "accelerometer": ("HN", "M/S**2", 0.0, 4e5),
}


@dataclass(frozen=True)
class Site:
    code: str
    distance_km: float
    sensor: str = "broadband"
    rate_hz: float = 100.0
    components: str = "ZNE"
    has_stages: bool = True
    noise_m_s: float = 5e-9
    """The RMS of the white noise in velocity. Microseisms are 30 times that."""


@dataclass(frozen=True)
class Quake:
    mw: float
    depth_km: float = 8.0
    stress_drop_mpa: float = 3.0
    q: float = 400.0
    kappa_s: float = 0.02
    scatters: bool = False
    """Whether each pulse is spread into a train of random arrivals with the same energy."""
    delay_s: float = 0.0

    @property
    def moment_nm(self):
        return 10 ** (1.5 * self.mw + 9.1)

    @property
    def corner_hz(self):
        radius_m = (7 * self.moment_nm / (16e6 * self.stress_drop_mpa)) ** (1 / 3)
        return 2.34 * 1e3 * VS_KM_S / (2 * math.pi * radius_m)

    def travel_time_s(self, site, speed_km_s):
        return math.hypot(site.distance_km, self.depth_km) / speed_km_s

    def tstar_s(self, site):
        return self.kappa_s + self.travel_time_s(site, VS_KM_S) / self.q


def _displacement(quake, site, wave, time_s, rng):
    """The transform of one wave's displacement along its direction of motion."""
    speed, radiation, corner = (
        (VS_KM_S, 0.63, quake.corner_hz) if wave == "S" else (VP_KM_S, 0.52, 1.5 * quake.corner_hz)
    )
    km, count, step_s = math.hypot(site.distance_km, quake.depth_km), len(time_s), time_s[1] - time_s[0]
    spreading_m = 1e3 * (km if wave == "P" or km < 100 or quake.depth_km >= 100 else math.sqrt(100 * km))
    plateau = 2 * radiation * quake.moment_nm / (4 * math.pi * 1e3 * DENSITY_G_CM3 * (1e3 * speed) ** 3 * spreading_m)
    # Each sample is the pulse's mean over its interval, so that one shorter than a sample keeps its area.
    onset_s = quake.delay_s + km / speed
    phase = 2 * math.pi * corner * np.maximum(np.append(time_s, time_s[-1] + step_s) - onset_s, 0)
    pulse = plateau * np.diff(1 - (1 + phase) * np.exp(-phase)) / step_s
    hz = np.fft.rfftfreq(count, step_s)
    cepstrum = np.fft.irfft(-math.pi * hz * quake.tstar_s(site) / (1 if wave == "S" else 2), count)
    cepstrum[1 : count // 2] *= 2
    cepstrum[count // 2 + 1 :] = 0
    spectrum = np.fft.rfft(pulse) * np.exp(np.fft.rfft(cepstrum))
    if quake.scatters:
        after_s = time_s - time_s[0]
        train = rng.normal(size=count) * np.exp(-after_s / (0.1 + 0.08 * km / speed))
        spectrum *= np.fft.rfft(train / np.linalg.norm(train))
    return spectrum


def _response(site):
    _, unit, natural_hz, gain = SENSORS[site.sensor]
    if not site.has_stages:
        return Response(instrument_sensitivity=InstrumentSensitivity(gain, 1.0, unit, "COUNTS"))
    pole = 2 * math.pi * natural_hz * (-0.707 + 0.707j)
    zeros, poles = ([0j, 0j], [pole, pole.conjugate()]) if natural_hz else ([], [-2000 + 0j])
    at_hz = max(1.0, min(5 * natural_hz, 0.3 * site.rate_hz))
    s = 2j * math.pi * at_hz
    factor = abs(np.prod(s - np.array(poles)) / np.prod(s - np.array(zeros)))
    return Response.from_paz(zeros, poles, gain, at_hz, unit, "COUNTS", at_hz, normalization_factor=factor)


def _records(quakes, site, azimuth_deg, rng):
    first = quakes[0]
    before_s, oversampling = 20 + 12 / first.corner_hz, 4
    length_s = 2 * before_s + 1.5 * first.travel_time_s(site, VS_KM_S) + max(quake.delay_s for quake in quakes)
    count = 2 * round(length_s * site.rate_hz / 2)
    time_s = np.arange(oversampling * count) / (oversampling * site.rate_hz) - before_s
    # The ray is bent steeply upwards, and S is partly SV and partly SH.
    a, i, turn = math.radians(azimuth_deg), math.radians(20), rng.uniform(0, 2 * math.pi)
    along = np.array([math.cos(i), math.sin(i) * math.cos(a), math.sin(i) * math.sin(a)])
    across = np.array([0, -math.sin(a), math.cos(a)])
    directions = {"P": along, "S": math.cos(turn) * across + math.sin(turn) * np.cross(along, across)}
    hz = np.fft.rfftfreq(count, 1 / site.rate_hz)
    motion = sum(
        directions[wave][:, None] * _displacement(quake, site, wave, time_s, rng)[: len(hz)] / oversampling
        for quake in quakes
        for wave in "PS"
    )
    microseism = np.exp(-0.5 * (np.log(np.maximum(hz, 1e-9) / 0.18) / 0.3) ** 2)
    shape = 1 + 30 * microseism / np.sqrt(np.mean(microseism**2))
    noise = np.fft.rfft(rng.normal(0, site.noise_m_s, (3, count))) * shape / (2j * np.pi * np.maximum(hz, hz[1]))
    sensor = _response(replace(site, has_stages=True)).get_evalresp_response_for_frequencies(hz, "DISP")
    anti_alias = np.sin(np.pi / 2 * np.clip((0.5 - hz / site.rate_hz) / 0.1, 0, 1)) ** 2
    counts = np.fft.irfft((motion + noise) * sensor * anti_alias, count) + rng.normal(0, 1.5, (3, count))
    header = {"network": "XX", "station": site.code, "starttime": TIME - before_s, "sampling_rate": site.rate_hz}
    return [
        obspy.Trace(row.round().clip(-(2**31), 2**31 - 1).astype(np.int32), header | {"channel": code})
        for letter, row in zip("ZNE", counts, strict=True)
        if letter in site.components and (code := SENSORS[site.sensor][0] + letter)
    ]


def write_quakes(folder, quakes, sites, *, picks="", seed=0, spoil=lambda stream: stream):
    """Write the records, stations, model and events. `picks` names the waves to pick, and `spoil` edits the records."""
    folder.mkdir(parents=True, exist_ok=True)
    rng, stream, stations = np.random.default_rng(seed), obspy.Stream(), {}
    codes = list(dict.fromkeys(site.code for site in sites))
    for site in sites:
        azimuth_deg = 20 + 137 * codes.index(site.code)
        north, east = math.cos(math.radians(azimuth_deg)), math.sin(math.radians(azimuth_deg))
        scale = 1e3 * site.distance_km / gps2dist_azimuth(0, 0, north, east)[0]
        place = north * scale, east * scale, 0
        station = stations.setdefault(site.code, Station(site.code, *place))
        for letter in site.components:
            angles = {"azimuth": 90 * (letter == "E"), "dip": -90 * (letter == "Z")}
            code = SENSORS[site.sensor][0] + letter
            station.channels.append(
                Channel(code, "", *place, 0, sample_rate=site.rate_hz, response=_response(site), **angles)
            )
        stream.extend(_records(quakes, site, azimuth_deg, rng))
    spoil(stream).write(str(folder / "records.mseed"), "MSEED", encoding="INT32")
    Inventory([Network("XX", list(stations.values()))]).write(str(folder / "stations.xml"), "STATIONXML")
    # Without a mantle of its own, the model would be given that of iasp91.
    (folder / "model.txt").write_text(f"top_km vp vs density\n0 {VP_KM_S} {VS_KM_S} {DENSITY_G_CM3}\n290 8 4.6 3.3\n")
    events = []
    for quake in quakes:
        origin = quakeml.Origin(time=TIME + quake.delay_s, latitude=0, longitude=0, depth=1e3 * quake.depth_km)
        onsets = [
            quakeml.Pick(
                time=origin.time + quake.travel_time_s(site, VP_KM_S if wave == "P" else VS_KM_S),
                waveform_id=quakeml.WaveformStreamID("XX", site.code, "", SENSORS[site.sensor][0] + letter),
                phase_hint=wave,
                evaluation_mode="manual",
            )
            for site in {site.code: site for site in sites}.values()
            for wave, letter in zip("PS", "ZN", strict=True)
            if wave in picks
        ]
        events.append(quakeml.Event(origins=[origin], picks=onsets))
    obspy.Catalog(events).write(str(folder / "events.xml"), "QUAKEML")
    return folder
