"""The table of commands, in the order of the work. Each is a module with `configure(parser)` and `run(arguments)`."""

from typing import NamedTuple


class Command(NamedTuple):
    """What a command does, and the arguments of the example with which its help ends."""

    summary: str
    example: str


COMMAND_GROUPS = {
    "get and inspect data": {
        "demo": Command("open the window on a demo", "--continuous"),
        "fetch": Command(
            "download an event, its stations and its waveforms",
            "--event-id us20003k7a --network IU --radius 30 90 --out illapel",
        ),
        "inspect": Command("list the events and stations, and what was skipped or assumed", "demo"),
        "check": Command("find stations with a wrong gain, polarity, orientation or clock", "demo --event 1"),
    },
    "detect and pick": {
        "detect": Command(
            "find and locate earthquakes in continuous records or pick lists",
            "demo-continuous --end 2000-04-01T23:40 -o detected.xml",
        ),
        "autopick": Command("pick P and S automatically", "demo -o picks.csv"),
        "identify": Command(
            "rank the phases that an arrival could be", "demo --station XX.SYN01 --time 2000-01-01T12:06:57"
        ),
        "fit-phases": Command("estimate distance and depth from the onsets at one station", "demo-station"),
        "beam": Command("measure slowness and back azimuth with an array", "demo-array --time 2000-03-01T12:09:51"),
    },
    "locate and measure": {
        "locate": Command("locate events from their picks", "demo-catalogue --event 1 -o located.xml"),
        "magnitude": Command("measure amplitudes and magnitudes", "demo --event 1"),
        "fit": Command("fit the depth, moment tensor and Mw to the waveforms", "demo --event 1"),
    },
    "improve a catalogue": {
        "corrections": Command("estimate station corrections from the residuals", "demo-catalogue"),
        "calibrate": Command("fit a layered velocity model and station corrections", "demo-catalogue -o model.toml"),
        "correlate": Command("measure differential times, and group similar events", "demo-catalogue -o dt.cc"),
        "relocate": Command("relocate events by double difference", "demo-catalogue -o relocated.xml"),
    },
    "write results": {
        "export": Command("write events and picks in another format", "demo-catalogue -o events.nordic"),
        "catalog": Command("print the b-value, and write the event table or figures", "demo-catalogue -o figures.png"),
        "bulletin": Command(
            "write a page for each event, or an ISF bulletin", "demo-catalogue --event 1 -o bulletin.pdf"
        ),
        "plot": Command("draw an event's records to a file", "demo --rotation ZRT -o event.png"),
        "synthetics": Command(
            "write synthetic seismograms as miniSEED", "demo --event 1 --mechanism 330,50,-70 -o synthetics.mseed"
        ),
    },
    "compute from a velocity model alone": {
        "times": Command("print travel times, angles and amplitudes", "--depth 150 --distance 60 --phases P,pP,S"),
        "curves": Command("print or plot amplitude and incidence against distance", "--phases P,S --distance 30 60 90"),
        "coefficients": Command(
            "print or plot reflection and transmission coefficients", "--boundary moho --angle 0 20 40"
        ),
    },
    "set up": {
        "settings": Command("print the path of your settings file, and the defaults", ""),
        "desktop": Command("add Phaselens to the application menu on Linux", ""),
    },
}
COMMANDS = {name: command for group in COMMAND_GROUPS.values() for name, command in group.items()}


def example_of(name: str) -> str:
    """Return the example of a command as a whole command line."""
    return f"phaselens {name} {COMMANDS[name].example}".rstrip()
