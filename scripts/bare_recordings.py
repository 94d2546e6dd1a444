"""Copies of the real recordings of distant earthquakes with their origins removed, as an observer would have them."""

import shutil
from pathlib import Path

from obspy.io.sac import SACTrace

RECORDINGS = Path(__file__).resolve().parents[2] / "shared" / "recordings"
FOLDERS = {
    "fiji": "A_pkp_deep_1993_fiji_Z",
    "illapel": "A_tele_shallow_2015_illapel_BH",
    "izu": "A_tele_deep_2012_izu",
    "loyalty": "A_tele_shallow_2017_loyalty",
    "okhotsk": "A_tele_deep_2013_okhotsk",
    "primorye": "A_tele_deep_2009_primorye",
}
_EVENT_HEADERS = (
    *("evla", "evlo", "evdp", "mag", "dist", "az", "baz", "gcarc", "kevnm", "o", "a", "ka", "f"),
    *(f"{prefix}t{number}" for prefix in ("", "k") for number in range(10)),
)


def bare_copy(name: str, folder: Path, station: str = "") -> Path:
    """Copy a recording's waveforms, or one station's, and its metadata. SAC headers lose their origin and markers."""
    source = RECORDINGS / FOLDERS[name]
    for metadata in (source / part for part in ("stations", "responses") if (source / part).is_dir()):
        shutil.copytree(metadata, folder / metadata.name, copy_function=shutil.copyfile)
    (folder / "waveforms").mkdir(parents=True)
    for file in (file for file in (source / "waveforms").rglob("*") if file.is_file() and station in file.name):
        if file.suffix.lower() == ".mseed":
            shutil.copyfile(file, folder / "waveforms" / file.name)
            continue
        trace = SACTrace.read(str(file))
        trace.lcalda, trace.iztype = False, "iunkn"
        for header in _EVENT_HEADERS:
            setattr(trace, header, None)
        trace.write(str(folder / "waveforms" / file.name))
    return folder
