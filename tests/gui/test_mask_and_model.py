"""The shading of masked samples, and the question of which model to use."""

import numpy as np

from samples import T0, local_stream, saved, write_local


def test_a_filled_gap_is_shaded_and_a_spike_shows_only_with_the_filter_off(sit_down, folder):
    def picture(analyst):
        view = analyst.window.station_view
        scene = view.scene(analyst.review)
        x, y = scene.x_of((T0 + 5.5).ns), scene.component_box(0).bottom() - 20
        return view.grab().toImage().pixelColor(round(x), round(y)), scene

    plain = picture(sit_down(folder))[0]
    stream = local_stream()
    stream[0].data[2520:2580], stream[0].data[2350] = 0, 10**6
    stream.write(str(folder / "records.mseed"), "MSEED")
    shaded, scene = picture(analyst := sit_down(folder))
    assert shaded != plain
    assert [part.samples.max() < 1e-5 for part in scene.traces[0].segments] == [True, True]
    analyst.press("F")
    [whole] = picture(analyst)[1].traces[0].segments
    assert np.argmax(whole.samples) == 2350
    assert max(part.samples.max() for part in analyst.review.traces[0].segments) < 1e-5


def test_the_window_asks_which_of_several_models_to_use(sit_down, tmp_path):
    folder = write_local(tmp_path / "event", picks="manual")
    saved(folder / "models" / "fast.txt", "top_km vp vs\n0 5.8 3.36\n30 8.0 4.5\n")
    saved(folder / "models" / "slow.txt", "top_km vp vs\n0 5.2 3.0\n30 8.0 4.5\n")
    analyst = sit_down(folder)
    assert analyst.window.prompt.isVisible()
    analyst.press("Escape L")
    assert "several velocity models" in analyst.alerts
    analyst.command("choose the model")
    analyst.type("models/fast.txt")
    analyst.press("L")
    assert analyst.review.own_origin.quality.model == "fast.txt"
