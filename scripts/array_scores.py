"""Print the figures of array processing: real arrays, ObsPy's array_processing, made-up waves and identification.

Each real wave is asked for at several times, with and without the origin: from 15 s early to 20 s late for Izu, from
3 s early to 4 s late for PKPbc, and within 1 s for the weaker branches.
"""

import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import obspy
from obspy.core.util import AttribDict

import phaselens
from bare_recordings import FOLDERS, RECORDINGS, bare_copy
from phaselens.core.times import parse_iso, seconds_to_ns
from phaselens.operations.arrays.results import BeamResult

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from array_records import ARRIVAL_S, START, Wave, array_inventory, array_stream, scattered_places

NORWAY = RECORDINGS / "A_tele_norway_seisan_Z"
WAVES = {
    "Izu P": ("izu", "2012-01-01T05:39:44", range(-15, 21, 5)),
    "Fiji PKPbc": ("fiji", "1993-08-07T18:12:12.7", (-3, -2, 0, 2, 4)),
    "Fiji PKPdf": ("fiji", "1993-08-07T18:12:07.7", (-0.5, 0, 1)),
    "Fiji PKPab": ("fiji", "1993-08-07T18:12:18.9", (0, 0.5, 1)),
}
"""Each wave's recording, its predicted time at the centre, and the seconds after that at which it is asked for."""
ARRAYS = ((9, 3, 3.0, 0.01), (16, 20, 1.5, 0.05), (6, 200, 0.5, 0.2), (9, 400, 0.4, 0.25), (30, 1000, 0.4, 0.3))
"""The made-up arrays: the number of stations, the aperture in km, the wave's frequency and the static delays' RMS."""


def arguments_of(folder: Path, index: int = 0) -> tuple[Any, Any, Any]:
    """Return an event of a folder, with the stations and the waveforms."""
    data = phaselens.read(folder)
    return data.catalog[index], data.stations, data.waveforms


def beams(folder: Path, wave: str) -> list[BeamResult]:
    """Return the beams for each of a wave's times."""
    _, centre, offsets_s = WAVES[wave]
    arguments = arguments_of(folder)
    return [phaselens.beam(*arguments, time=parse_iso(centre) + seconds_to_ns(offset_s)) for offset_s in offsets_s]


def read_at_stations(folder: Path, *, is_named: bool, every: int = 1) -> Counter[str]:
    """Count the branches that are measured when the time is that of PKPbc at each of Fiji's stations in turn."""
    arguments, found = arguments_of(folder), Counter[str]()
    for pick in phaselens.pick_stack(phaselens.align(*arguments, phase="PKPbc")).picks[::every]:
        result = phaselens.beam(*arguments, time=pick.time_ns, station=pick.channel.station if is_named else None)
        found[result.phase] += 1
    return found


def by_obspy(folder: Path, result: BeamResult) -> tuple[float, float]:
    """Return the slowness and back-azimuth of ObsPy's plane-wave beam, in the same band and on the same stations."""
    from obspy.signal.array_analysis import array_processing

    _, stations, waveforms = arguments_of(folder)
    stream = waveforms.select(key.partition(".")[2] for key in result.station_ids).to_obspy().select(component="Z")
    stream.detrend().filter("bandpass", freqmin=result.filter.low_hz, freqmax=result.filter.high_hz)
    # It cuts one window for all stations, which so has to hold the whole move-out.
    delays_s = list(result.delays_s().values())
    start, end = (obspy.UTCDateTime(ns=ns) for ns in result.window_ns)
    start, end = start + min(delays_s) - 5, end + max(delays_s) + 5
    for trace in stream.interpolate(5, starttime=start - 1).trim(start - 1, end + 1).normalize():
        place = stations.get(trace.stats.station, result.time_ns).coordinates
        trace.stats.coordinates = AttribDict(latitude=place.latitude, longitude=place.longitude, elevation=0)
    grid = {"sll_x": -0.06, "slm_x": 0.06, "sll_y": -0.06, "slm_y": 0.06, "sl_s": 0.0004}
    band = {"frqlow": result.filter.low_hz, "frqhigh": result.filter.high_hz, "prewhiten": 0}
    window = {"stime": start, "etime": end, "win_len": end - start - 1, "win_frac": 1}
    *_, back_azimuth_deg, s_per_km = array_processing(stream, semb_thres=-1, vel_thres=-1, **grid, **band, **window)[0]
    return s_per_km * 111.195, back_azimuth_deg % 360


def made_up_scores(count: int, aperture_km: float, frequency_hz: float, static_s: float, draws: int) -> dict[str, Any]:
    """Return how many waves and how many noise records get a direction, and the waves' errors in standard errors."""
    misses, accepted = list[float](), Counter[bool]()
    for seed in range(draws):
        rng, places = np.random.default_rng([count, seed]), scattered_places(count, aperture_km, seed)
        slowness = rng.uniform(2, 9) if aperture_km > 50 else rng.uniform(5, 25)
        late_s = {code: rng.normal(0, static_s) for code in places}
        for has_wave in (True, False):
            wave = Wave(slowness, rng.uniform(0, 360), frequency_hz=frequency_hz, size=has_wave)
            rate_hz = 10 if aperture_km > 50 else 50
            stream = array_stream(places, [wave], noise=0.05, late_s=late_s, rate_hz=rate_hz, seed=seed)
            data = phaselens.read(stream, array_inventory(places, stream))
            when = START + ARRIVAL_S + rng.uniform(-4, 4)
            result = phaselens.beam(data.catalog[0], data.stations, data.waveforms, time=when)
            accepted[has_wave] += result.is_reliable
            if has_wave and result.is_reliable:
                turn_deg = (result.back_azimuth_deg - wave.back_azimuth + 180) % 360 - 180
                misses.append((result.slowness_s_per_deg - slowness) / result.slowness_error_s_per_deg)
                misses.append(turn_deg / result.back_azimuth_error_deg)
    return {"waves": accepted[True], "noise": accepted[False], "misses": np.abs(misses)}


def identified(phase: str, *, use_slowness: bool, every: int = 1) -> list[tuple[bool, float]]:
    """Return, for Fiji's stations with a stack pick of a branch, whether it is ranked first, and its probability."""
    arguments, scores = arguments_of(RECORDINGS / FOLDERS["fiji"]), []
    for pick in phaselens.pick_stack(phaselens.align(*arguments, phase=phase)).picks[::every]:
        where = {"station": pick.channel.station, "time": pick.time_ns}
        candidates = phaselens.identify(*arguments, **where, use_slowness=use_slowness).identification.candidates
        scores.append((candidates[0].phase == phase, sum(c.probability for c in candidates if c.phase == phase)))
    return scores


def _range(values: Iterable[float], decimals: int) -> str:
    return "-".join(dict.fromkeys(f"{value:.{decimals}f}" for value in np.percentile(list(values), [0, 100])))


def _print_real_arrays(scratch: Path) -> None:
    bare = {name: bare_copy(name, scratch / name) for name in ("izu", "fiji")}
    for wave, (name, *_) in WAVES.items():
        started_s = time.process_time()
        results = beams(RECORDINGS / FOLDERS[name], wave) + beams(bare[name], wave)
        seconds, first = (time.process_time() - started_s) / len(results), results[0]
        predicted = next(phase for phase in first.phases if phase.phase == wave.split()[1])
        aligned = phaselens.align(*arguments_of(RECORDINGS / FOLDERS[name]), phase=predicted.phase)
        print(
            f"{wave}: model {predicted.slowness_s_per_deg:.2f}, {predicted.back_azimuth_deg:.1f}°; "
            f"beam {_range((r.slowness_s_per_deg for r in results), 2)} ± {first.slowness_error_s_per_deg:.2f}, "
            f"{_range((r.back_azimuth_deg for r in results), 1)} ± {first.back_azimuth_error_deg:.1f}°; "
            f"{seconds:.1f} s. {aligned.summary}"
        )
        if wave in ("Izu P", "Fiji PKPbc"):
            print("  ObsPy: {:.2f}, {:.1f}°".format(*by_obspy(bare[name], first)))
    sound = ["FOO", "HYA", "SUE", "KONO", "BLS5"]
    for index, when, chosen in (
        (0, "1996-06-03T20:06:39", None),
        (0, "1996-06-03T20:06:39", sound),
        (1, "2021-02-13T14:19:34", None),
    ):
        result = phaselens.beam(*arguments_of(NORWAY, index), time=when, use_stations=chosen)
        model = result.phases[0]
        print(
            f"Norway {when[:4]}: model {model.slowness_s_per_deg:.2f}, {model.back_azimuth_deg:.1f}°. {result.summary}"
        )


def main() -> None:
    """Print the parts that the arguments name: real, made-up, stations and identify; by default all."""
    parts = sys.argv[1:] or ["real", "made-up", "stations", "identify"]
    if "real" in parts:
        with tempfile.TemporaryDirectory() as scratch:
            _print_real_arrays(Path(scratch))
    for array in ARRAYS if "made-up" in parts else ():
        scores = made_up_scores(*array, draws=20)
        print(
            f"{array[0]} stations over {array[1]} km: a direction for {scores['waves']} of 20 waves and "
            f"{scores['noise']} of 20 noise records; {np.mean(scores['misses'] < 2):.0%} within two standard errors, "
            f"at worst {scores['misses'].max():.1f}"
        )
    for is_named in (False, True) if "stations" in parts else ():
        found = read_at_stations(RECORDINGS / FOLDERS["fiji"], is_named=is_named)
        print(f"PKPbc's time at each station, {'named' if is_named else 'not named'}: {dict(found)}")
    for phase in ("PKPdf", "PKPbc", "PKPab") if "identify" in parts else ():
        for use_slowness in (False, True):
            is_first, chances = zip(*identified(phase, use_slowness=use_slowness, every=2), strict=True)
            print(
                f"{phase} {'with' if use_slowness else 'without'} the slowness: first at {sum(is_first)} of "
                f"{len(is_first)} stations, with a median probability of {np.median(chances):.0%}"
            )


if __name__ == "__main__":
    main()
