"""The time to locate and to calibrate catalogues: python benchmarks/location.py [--against DIR] [--real FOLDER]

Each figure is that of a whole command, in a process of its own. Another checkout locates only the first 100 events.
"""

import argparse
import tempfile
from pathlib import Path

import peers
from catalogue import measure, write_catalogue

FEW = 100


def first_events(source: Path, folder: Path, count: int) -> Path:
    """Copy the stations and a hypoDD phase file's first events, which are repeated in earlier years if too few."""
    folder.mkdir()
    (folder / "stations.csv").write_bytes((source / "stations.csv").read_bytes())
    events, lines = (source / "picks.pha").read_text().split("#")[1:], []
    for number in range(count):
        header, _, picks = events[number % len(events)].partition("\n")
        year, *fields, _ = header.split()
        lines.append(f"# {int(year) - 4 * (number // len(events))} {' '.join(fields)} {number + 1}\n{picks}")
    (folder / "picks.pha").write_text("".join(lines))
    return folder


def main() -> None:
    """Make the catalogues, and print a table of the times."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="DIR", help="another checkout, to measure in the same run")
    parser.add_argument("--real", type=Path, metavar="FOLDER", help="a real catalogue, as picks.pha and stations.csv")
    arguments = parser.parse_args()
    rows = [("Job", "Time, s", "Processor, s", "Peak, MB", "Against", "Ratio")]

    def add(job: str, figures: dict[str, float], against: str = "", ratio: float | None = None) -> dict[str, float]:
        cells = f"{figures['s']:.1f}", f"{figures['cpu_s']:.1f}", f"{figures['mb']:.0f}"
        rows.append((job, *cells, against, f"{ratio:.2f}" if ratio else ""))
        return figures

    with tempfile.TemporaryDirectory() as scratch:
        folders = {}
        for count in (1, FEW, 1000, 10_000):
            write_catalogue(Path(scratch, str(count)), count)
            folders["synthetic", count] = Path(scratch, str(count), "tables")
            if arguments.real and count <= 1000:
                folders["real", count] = first_events(arguments.real, Path(scratch, f"real{count}"), count)

        def locate(kind: str, count: int, **options: Path) -> dict[str, float]:
            return measure(["locate", folders[kind, count], "-o", "SCRATCH/located.xml"], **options)

        times, few_s = {}, None
        for kind in ("synthetic", "real") if arguments.real else ("synthetic",):
            times[kind], job = locate(kind, 1000), f"Locate 1,000 {kind} events"
            if arguments.against:
                one_s, few_s = (locate(kind, count, checkout=arguments.against)["s"] for count in (1, FEW))
                theirs_s = one_s + (few_s - one_s) * 999 / (FEW - 1)
                add(job, times[kind], f"The other's {theirs_s:.0f} s, from {FEW}", theirs_s / times[kind]["s"])
            else:
                add(job, times[kind])
        many = locate("synthetic", 10_000)
        add("Locate 10,000 synthetic events", many, "1,000", many["s"] / times["synthetic"]["s"])
        if arguments.real:
            whole, few, many = (
                measure(["calibrate", folder])
                for folder in (arguments.real, folders["real", FEW], folders["real", 1000])
            )
            against = f"The other's {few_s:.0f} s to locate {FEW}" if few_s else ""
            add("Calibrate the real catalogue", whole, against, few_s and whole["s"] / few_s)
            add("Calibrate 1,000 of its events", many, f"{FEW} of them", many["s"] / few["s"])
    peers.print_table(rows)


if __name__ == "__main__":
    main()
