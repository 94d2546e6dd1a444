"""The time and memory of relocation: python benchmarks/relocation.py [--against DIR] [--real FOLDER]

Each figure is that of a whole command, in a process of its own. The generated events lie on a fault that grows with
their number, and have picks and a dt.cc. Another checkout locates the first 100 real events one by one.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import peers
from catalogue import CHECKOUT, measure
from location import FEW, first_events

_SEED = 3


def main() -> None:
    """Make the catalogues, and print a table of the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="DIR", help="another checkout, to measure in the same run")
    parser.add_argument(
        "--real", type=Path, metavar="FOLDER", help="a real catalogue: picks.pha, stations.csv and dt.cc"
    )
    arguments = parser.parse_args()
    sys.path.append(str(CHECKOUT / "scripts"))
    from generated_catalogues import write_fault

    rows = [("Job", "Time, s", "Processor, s", "Peak, MB", "Ratio of times")]

    def run(job: str, command: str, folder: Path, base_s: float = 0.0, **options: Path) -> float:
        figures = measure([command, folder, "-o", "SCRATCH/events.xml"], **options)
        ratio = f"{figures['s'] / base_s:.2f}" if base_s else ""
        rows.append((job, f"{figures['s']:.1f}", f"{figures['cpu_s']:.1f}", f"{figures['mb']:.0f}", ratio))
        return figures["s"]

    with tempfile.TemporaryDirectory() as scratch:
        for count in (1000, 10_000):
            write_fault(Path(scratch, str(count)), _SEED, count, with_correlations=True)
        base_s = run("Relocate 1,000 generated events", "relocate", Path(scratch, "1000"))
        run("Relocate 10,000", "relocate", Path(scratch, "10000"), base_s)
        if arguments.real:
            few, base_s = first_events(arguments.real, Path(scratch, "few"), FEW), 0.0
            if arguments.against:
                base_s = run(f"The other checkout: locate {FEW} real events", "locate", few, checkout=arguments.against)
            run("Relocate the real catalogue", "relocate", arguments.real, base_s)
    peers.print_table(rows)


if __name__ == "__main__":
    main()
