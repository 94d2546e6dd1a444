"""The manual's pictures, from the window itself at 1366x768. Run this file to make them again."""

import os
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import obspy
from obspy.core import event as quakeml
from obspy.core.util import get_example_file
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

from phaselens.core.filters import Filter
from phaselens.gui.application import application
from phaselens.gui.window.main_window import MainWindow
from phaselens.session.queue.demo import open_demo
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.store.settings import load_settings
from phaselens_engine.amplitudes import moment_from_magnitude, moment_tensor
from tutorial_steps import steps

IMAGES = Path(__file__).parents[1] / "docs" / "images"


class Screenshots:
    """An offscreen window that is worked by keys, and saved as the manual's images."""

    def __init__(self, opener):
        self.home = tempfile.TemporaryDirectory()
        os.environ["PHASELENS_HOME"] = self.home.name
        options = OpenOptions(settings=load_settings())
        options.settings.author = "analyst"
        self.window = MainWindow(options)
        self.window.resize(1366, 768)
        self.window.show()
        self.window.controller.open(partial(opener, options))
        self.wait()

    def wait(self):
        """Process events until the window has been idle for a moment."""
        controller, quiet = self.window.controller, 0
        while quiet < 10:
            time.sleep(0.005)
            application().processEvents()
            quiet = 0 if controller.busy or controller.waiting_views or self.window.docks.is_refreshing else quiet + 1

    def press(self, keys):
        """Press some keys, waiting after each."""
        for key in keys.split():
            combination = QKeySequence(key)[0]
            QTest.keyClick(self.window.focusWidget() or self.window, combination.key(), combination.keyboardModifiers())
            self.wait()

    def save(self, name):
        """Save the window as one of the manual's images."""
        self.wait()
        while self.window.catalog.reader.job:
            self.wait()
        self.window.grab().save(str(path := IMAGES / f"{name}.png"))
        # A palette makes the file smaller. Pillow is installed with ObsPy.
        Image.open(path).convert("RGB").quantize(dither=Image.Dither.NONE, kmeans=1).save(path, optimize=True)


def el_salvador(folder):
    """Write the El Salvador earthquake of 2001 at KONO into a folder, and return the function that opens it.

    It has the USGS's origin, and Global CMT's fault plane and Mw, as GEM's earthquake scenarios list them. The duration
    was chosen for this record, among 8 to 24 s.
    """
    stream = obspy.read(get_example_file("2001-01-13-1742-24S.KONO__004")).select(channel="L*")
    for trace in stream:
        trace.stats.network, trace.stats.location, trace.stats.channel = "IU", "", "LH" + trace.stats.channel[-1]
    stream.write(str(folder / "KONO.mseed"), "MSEED")
    (folder / "stations.csv").write_text("network,station,latitude,longitude,elevation_m\nIU,KONO,59.649,9.598,216\n")
    origin = quakeml.Origin(time="2001-01-13T17:33:32", latitude=13.049, longitude=-88.66, depth=60e3)
    mechanism = quakeml.FocalMechanism(nodal_planes=quakeml.NodalPlanes(quakeml.NodalPlane(307, 56, -86)))
    (nn, ne, nd), (_, ee, ed), (_, _, dd) = moment_from_magnitude(7.7) * moment_tensor((307, 56, -86))
    tensor = quakeml.Tensor(m_rr=dd, m_tt=nn, m_pp=ee, m_rt=nd, m_rp=-ed, m_tp=-ne)
    mechanism.moment_tensor = quakeml.MomentTensor(
        tensor=tensor, source_time_function=quakeml.SourceTimeFunction("triangle", 20)
    )
    size = quakeml.Magnitude(mag=7.7, magnitude_type="Mw")
    event = quakeml.Event(origins=[origin], magnitudes=[size], focal_mechanisms=[mechanism])
    obspy.Catalog([event]).write(str(folder / "event.xml"), "QUAKEML")
    return partial(Session.open, [folder])


def catalogue_view():
    """Save the catalogue view of a generated fault beneath the Gulf of Corinth, with a swarm and a quarry."""
    rng, count = np.random.default_rng(2), 900
    along, down_dip, days = rng.uniform(-1, 1, count), rng.beta(3, 2, count), rng.uniform(0, 700, count)
    along[:200], down_dip[:200] = rng.normal(0.4, 0.06, 200), rng.normal(0.5, 0.05, 200)
    days[:200] = 420 + rng.exponential(12, 200)
    is_blast = np.arange(count) >= count - 20
    columns = {
        "id": np.char.add("smi:local/event/", np.arange(count).astype(str)),
        "status": np.full(count, "reviewed"),
        "time": np.datetime64("2021-01-01", "s") + (86_400 * days).astype("timedelta64[s]"),
        "latitude": np.where(is_blast, 38.14, 38.2 + 0.14 * down_dip - 0.09 * along) + rng.normal(0, 0.005, count),
        "longitude": np.where(is_blast, 22.05, 22.2 + 0.07 * down_dip + 0.3 * along) + rng.normal(0, 0.006, count),
        "depth_km": np.where(is_blast, 0, 2 + 12 * down_dip + rng.normal(0, 0.4, count)),
        "magnitude": rng.normal(1, 0.15, count) + rng.exponential(0.43, count),
        "magnitude_type": np.full(count, "ML"),
        "event_type": np.where(is_blast, "quarry blast", "earthquake"),
        "rms_s": rng.gamma(5, 0.03, count),
        "gap_deg": rng.uniform(50, 200, count),
        "horizontal_error_km": rng.gamma(5, 0.15, count),
        "depth_error_km": rng.gamma(5, 0.25, count),
        "picks": rng.integers(8, 40, count),
    }
    rows = zip(*(column.astype(str) for column in columns.values()), strict=True)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "events.csv").write_text("\n".join(map(",".join, [columns, *rows])))
        shots = Screenshots(partial(Session.open, [Path(folder)]))
        shots.press("Shift+F4 Right Right Right Right Right Right Shift+Left ]")
        while shots.window.catalog.reader.job:
            shots.wait()
        shots.press("Down Down Down Down")
        shots.save("catalogue")
        shots.window.close()


def tutorial(page):
    """Follow a tutorial as far as its last picture, and save the window after each step that has one."""
    all_steps = steps(page)
    [name] = all_steps[0].commands[0] or ["demo"]
    shots = Screenshots(partial(open_demo, name=name))
    for step in all_steps[: max(number for number, step in enumerate(all_steps, start=1) if step.picture)]:
        shots.press(step.keys)
        if step.picture:
            shots.save(step.picture)
    shots.window.close()


def main():
    """Write all the images."""
    application(offscreen=True)
    with tempfile.TemporaryDirectory() as folder:
        shots = Screenshots(el_salvador(Path(folder)))
        review = shots.window.controller.review
        review.update_view(
            filter=Filter(0.01, 0.04), window_ns=tuple(review.reference_ns + s * 10**9 for s in (660, 1660))
        )
        shots.window.splitter.setSizes([560, 130])
        shots.press("O Shift+Y Shift+F7")
        shots.window.resizeDocks([shots.window.docks.docks["map"]], [520], Qt.Orientation.Vertical)
        shots.save("real-recording")
    shots.window.close()
    tutorial("distant-earthquake")
    tutorial("local-network")
    catalogue_view()


if __name__ == "__main__":
    main()
