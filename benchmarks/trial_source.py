"""The time of a step of a trial source, against that of a trial depth with an origin, on the demo's 24 stations."""

import shutil
import statistics
import tempfile
import time
from functools import partial
from pathlib import Path

from our_window import WindowDriver

from phaselens.io.demo.files import write_demo
from phaselens.jobs import no_progress


def median_ms(driver: WindowDriver, keys: str, rounds: int = 12) -> float:
    """Return the median processor time, on all threads, that the last of some keys sets off."""
    times_s = []
    for key in keys.split() * rounds:
        start_s = time.process_time()
        driver.key(key)
        driver.pause(0.6)
        times_s.append(time.process_time() - start_s)
    count = len(keys.split())
    return 1000 * statistics.median(times_s[count - 1 :: count])


def main() -> None:
    """Print the processor time of each kind of key."""
    with tempfile.TemporaryDirectory() as scratch:
        write_demo(Path(scratch), no_progress)
        located = WindowDriver(Path(scratch) / "synthetic-teleseism")
        p_ns = located.review.first_arrival_ns(located.review.view.station)
        print(f"Next depth, with an origin: {median_ms(located, 'Alt+Down'):.0f} ms")
        located.window.close()
        shutil.copytree(Path(scratch) / "synthetic-teleseism", folder := Path(scratch) / "bare")
        (folder / "event.xml").unlink()
        bare = WindowDriver(folder)
        bare.review.update_view(cursor_ns=p_ns, window_ns=(p_ns - 10**10, p_ns + 10**10))
        print(f"Pick P, with its direction: {median_ms(bare, 'Right P'):.0f} ms")
        bare.review.update_view(cursor_ns=p_ns + 200 * 10**9, window_ns=(p_ns + 190 * 10**9, p_ns + 210 * 10**9))
        print(f"Pick S, which has none: {median_ms(bare, 'Right S'):.0f} ms")
        bare.review.update_view(window_ns=None)
        bare.timed(partial(bare.key, "Ctrl+Shift+Right"))
        print(f"Next trial distance: {median_ms(bare, 'Ctrl+Shift+Right'):.0f} ms")
        print(f"Next trial depth: {median_ms(bare, 'Alt+Down'):.0f} ms")
        bare.window.close()


if __name__ == "__main__":
    main()
