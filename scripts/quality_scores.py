"""The checks of samples on the real recordings, and on clipping planted in them. Run this file for the figures."""

from collections import Counter, defaultdict

import numpy as np
from scipy.signal import resample_poly

from phaselens.core.channels import Defect
from phaselens.processing.traces.quality import mask_of
from phaselens_engine.signal import clipped_ranges
from recordings import RECORDINGS, reviews_in

ONE_FOLDER_EACH = ("C_local_ncedc_single_stations", "C_local_sichuan_Z", "D_awkward", "G_tensors")


def reviews():
    for parent in sorted(path for path in RECORDINGS.iterdir() if path.is_dir() and path.name[0] != "F"):
        folders = sorted(path for path in parent.iterdir() if path.is_dir())
        for folder in folders if parent.name in ONE_FOLDER_EACH else [parent]:
            # A published tensor lies beside its records, or those of another set.
            if parent.name != "G_tensors" or any((folder := folder / "data").glob("*")):
                yield from ((parent.name, review) for review in reviews_in(folder))


def share_found(earthquakes, factor):
    """Each is clipped at a fraction of its peak, at four times its rate, and then decimated."""
    found = 0
    for channels in earthquakes:
        fine = [resample_poly(samples - np.median(samples), 4, 1) for samples in channels]
        limit = max(np.abs(samples).max() for samples in fine) / factor
        found += any(map(len, clipped_ranges([resample_poly(samples.clip(-limit, limit), 1, 4) for samples in fine])))
    return found / len(earthquakes)


if __name__ == "__main__":
    channels, picks, flagged, masked, earthquakes = 0, 0, defaultdict(list), Counter(), []
    for name, review in reviews():
        for key, station in review.stations.items():
            onsets_ns = [pick.time_ns for pick in review.picks_by_station.get(key, []) if not pick.is_amplitude]
            masks = [(sensor, mask_of(sensor)) for sensor in station.sensors]
            spans = [span for _, mask in masks for own in mask.values() for span in own]
            picks += len(onsets_ns)
            masked.update(d for t in onsets_ns for d in {span.defect for span in spans if span.overlaps(t, t)})
            for sensor, mask in masks:
                channels += len(mask)
                for channel, own in mask.items():
                    for defect in {span.defect for span in own}:
                        flagged[defect].append(f"{name} {channel}")
                samples = [channel.segments[0].samples for channel in sensor.channels]
                is_clear = np.ptp(samples[0]) > 60 * np.median(np.abs(samples[0] - np.median(samples[0])))
                earthquakes += [samples] * bool(is_clear and len(samples[0]) < 30_000 and not any(mask.values()))
    print(f"{channels} channels and {picks} picks; picks in masked samples: {dict(masked)}")
    for defect in Defect:
        print(f"{defect}: {len(flagged[defect])}", *flagged[defect][:20], sep="; ")
    shares = (f"{factor} times: {share_found(earthquakes, factor):.0%}" for factor in (1.5, 2, 3, 6))
    print(f"Rounded clipping found in {len(earthquakes)} records, by how far the peak exceeds the limit:", *shares)
