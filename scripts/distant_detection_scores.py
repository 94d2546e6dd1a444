"""The detector on distant earthquakes, alone and among local ones. Run this file to print the figures."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import obspy
from obspy.geodetics import gps2dist_azimuth, locations2degrees
from obspy.taup import TauPyModel

import phaselens
from bare_recordings import FOLDERS, bare_copy
from detection_scores import MESETAS, misses_km
from phaselens.core.events import Origin
from phaselens.core.events.origins import spherical_distance_km
from phaselens.operations.detection.detecting import DetectionResult
from recordings import RECORDINGS

NORWAY = RECORDINGS / "A_tele_norway_seisan_Z"
EPICENTRES = {
    "izu": (31.456, 138.072),
    "fiji": (-23.87, 179.85),
    "1996-06-03": (46.787, 153.722),
    "2021-02-13": (37.73, 141.78),
    "loyalty": (-21.64, 168.58),
    "illapel": (-31.57, -71.67),
    "okhotsk": (54.87, 153.28),
    "primorye": (42.24, 134.72),
}
"""The agencies' epicentres. Those of the Norwegian network's own S-files are poor."""
ADDED_EPICENTRE, ADDED_DEPTH_KM = (38.0, 13.0), 365.0
"""Where the Izu earthquake is put for Mesetas' stations, so that it is about as far from them as from California."""
WITH_NO_DISTANT_EARTHQUAKE = ("B_*", "C_local_2010_corinth", "C_local_2013_alpine_fault/*", "C_local_sichuan_Z")


def detect_in(folder: Path, station: str = "") -> DetectionResult:
    with tempfile.TemporaryDirectory() as out:
        data = phaselens.read(folder, out=out)
    return phaselens.detect([], data.stations, data.waveforms.select([station]) if station else data.waveforms)


def detect_bare(name: str, station: str = "") -> DetectionResult:
    if name not in FOLDERS:
        return detect_in(NORWAY / name)
    with tempfile.TemporaryDirectory() as folder:
        return detect_in(bare_copy(name, Path(folder), station))


def miss_and_share(result: DetectionResult, epicentre: tuple[float, float]) -> tuple[float, float]:
    """Return the distance in km from the one distant origin to the truth, and its ratio to the ellipse's radius."""
    [found] = [one for one in result.detections if one.distant_wave]
    origin, ellipse = found.origin, found.quality.ellipse
    miss_km = spherical_distance_km(origin, Origin(0, *epicentre, 0))
    angle = np.radians(gps2dist_azimuth(origin.latitude, origin.longitude, *epicentre)[1] - ellipse.azimuth_deg)
    return miss_km, miss_km * np.hypot(np.cos(angle) / ellipse.major_km, np.sin(angle) / ellipse.minor_km)


def mesetas_with_izu(folder: Path, p_time: str, size: float, components: str = "ZNE") -> Path:
    """Write Mesetas' records with an Izu record added to each, turned and stretched to fit `ADDED_EPICENTRE`.

    P reaches the first station at `p_time`. Its peak at 0.5-2 Hz is `size` times that station's median amplitude there.
    """
    model, stations = TauPyModel("iasp91"), obspy.read_inventory(str(MESETAS / "stations.xml"))[0]
    izu = obspy.read(str(RECORDINGS / FOLDERS["izu"] / "waveforms" / "*")).detrend().taper(None, max_length=60)
    stream = obspy.read(str(MESETAS / f"*HH[{components}]__*")).merge(fill_value="interpolate")

    def p_and_s(distance_deg: float) -> list[float]:
        return [model.get_travel_times(ADDED_DEPTH_KM, distance_deg, [wave])[0].time for wave in "PS"]

    codes = sorted({trace.stats.station for trace in stream})
    places = {code: (stations.select(code)[0].latitude, stations.select(code)[0].longitude) for code in codes}
    times_s = {code: p_and_s(locations2degrees(*place, *ADDED_EPICENTRE)) for code, place in places.items()}
    origin_time = obspy.UTCDateTime(p_time) - min(p_s for p_s, _ in times_s.values())
    for code, donor_code in zip(codes, sorted({trace.stats.station for trace in izu}), strict=False):
        donor = {trace.stats.channel[-1]: trace for trace in izu.select(station=donor_code)}
        header = donor["Z"].stats.sac
        old_p_s, old_s_s = p_and_s(header.gcarc)
        old_p_time = donor["Z"].stats.starttime - header.b + header.o + old_p_s
        turn = np.radians(gps2dist_azimuth(*places[code], *ADDED_EPICENTRE)[1] - header.baz)
        shares = {
            "Z": {"Z": 1},
            "N": {"N": np.cos(turn), "E": -np.sin(turn)},
            "E": {"N": np.sin(turn), "E": np.cos(turn)},
        }
        noise, wave = (
            np.abs(trace.copy().detrend().filter("bandpass", freqmin=0.5, freqmax=2).data)
            for trace in (stream.select(station=code, component="Z")[0], donor["Z"])
        )
        scale, (p_s, s_s) = size * np.median(noise) / wave.max(), times_s[code]
        for trace in stream.select(station=code):
            after_p_s = (
                (trace.times() + (trace.stats.starttime - origin_time - p_s)) * (old_s_s - old_p_s) / (s_s - p_s)
            )
            for letter, share in shares[trace.stats.channel[-1]].items():
                smooth = donor[letter].copy().resample(200.0, window=None)
                known_s = smooth.times() + (smooth.stats.starttime - old_p_time)
                trace.data = trace.data + scale * share * np.interp(after_p_s, known_s, smooth.data, 0, 0)
    folder.mkdir(exist_ok=True)
    shutil.copyfile(MESETAS / "stations.xml", folder / "stations.xml")
    for trace in stream:
        trace.data = trace.data.round().astype(np.int32)
        trace.write(str(folder / f"{trace.id}.mseed"), "MSEED", encoding="STEIM2")
    return folder


def local_events(result: DetectionResult) -> list[phaselens.Event]:
    return [event for event, one in zip(result.catalog, result.detections, strict=True) if not one.distant_wave]


def invented(folder: Path, *, one_by_one: bool) -> tuple[int, int]:
    """Return the number of distant earthquakes that are found in a folder or at each station, and of the searches."""
    with tempfile.TemporaryDirectory() as out:
        data = phaselens.read(folder, out=out)
    counts = []
    for code in sorted({trace.metadata.id.station for trace in data.waveforms.traces}) if one_by_one else [""]:
        try:
            result = phaselens.detect([], data.stations, data.waveforms.select([code]) if code else data.waveforms)
        except phaselens.PreconditionError:
            continue
        counts.append(len(result.distant_waves))
    return sum(counts), len(counts)


def mesetas_as_noise(folder: Path) -> Path:
    """Write Mesetas' records with random phases, which keeps their spectra and leaves no onset."""
    shutil.copyfile(MESETAS / "stations.xml", folder / "stations.xml")
    random = np.random.default_rng(0)
    for trace in obspy.read(str(MESETAS / "*HH?__*")).merge(fill_value="interpolate").detrend():
        spectrum = np.fft.rfft(trace.data)
        trace.data = np.fft.irfft(spectrum * np.exp(2j * np.pi * random.random(len(spectrum)))).astype(np.int32)
        trace.write(str(folder / f"{trace.id}.mseed"), "MSEED", encoding="STEIM2")
    return folder


if __name__ == "__main__":
    for name, station in (*((name, "") for name in EPICENTRES), ("okhotsk", "113A")):
        result = detect_bare(name, station)
        miss_km, share = miss_and_share(result, EPICENTRES[name])
        print(f"{name} {station}: {miss_km:.0f} km off, {share:.1f} of the ellipse's radius. {result.summary}")
    alone = [event.origin for event in local_events(detect_in(MESETAS))]
    for p_time, size in (("21:10:00", 300), ("21:52:00", 3000), ("21:59:50", 300), ("21:30:00", 60), ("21:30:00", 20)):
        with tempfile.TemporaryDirectory() as folder:
            result = detect_in(mesetas_with_izu(Path(folder), f"2019-12-24T{p_time}", size))
        local = local_events(result)
        kept = len(misses_km(local, alone, 2))
        print(f"Izu at {p_time}, size {size}: {kept} of {len(alone)} kept, {len(local) - kept} new. {result.summary}")
    folders = [MESETAS, *(path for pattern in WITH_NO_DISTANT_EARTHQUAKE for path in sorted(RECORDINGS.glob(pattern)))]
    for one_by_one in (False, True):
        counts = np.sum([invented(path, one_by_one=one_by_one) for path in folders if path.is_dir()], axis=0)
        print(f"{'Single stations' if one_by_one else 'Networks'}: {counts[0]} invented in {counts[1]} searches")
    with tempfile.TemporaryDirectory() as folder:
        noise = mesetas_as_noise(Path(folder))
        print("In noise:", [invented(noise, one_by_one=one_by_one) for one_by_one in (False, True)])
