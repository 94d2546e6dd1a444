"""The chart of a station's displacement spectrum, with its noise and the fit of Brune's model."""

import numpy as np

from phaselens.core.events.spectra import SpectralReading
from phaselens.core.times import NS_PER_S
from phaselens.core.units import format_amplitude
from phaselens.operations.magnitudes.spectral.displacement import StationSpectrum
from phaselens.plots.chart import Chart, ChartBand, ChartLabel, ChartLine, ChartPoints

_NM_PER_M = 1e9
_MAX_DECADES = 6


def spectrum_chart(title: str, reading: SpectralReading, spectrum: StationSpectrum, origin_ns: int) -> Chart:
    """Return the chart of a spectrum that has at least one bin. The band that was fitted is shaded."""
    hz, signal, noise = spectrum.frequency_hz, _NM_PER_M * spectrum.signal_m_s, _NM_PER_M * spectrum.noise_m_s
    wave, fit = reading.window.wave, reading.fit
    highest = float(max(signal.max(), noise.max(), _NM_PER_M * fit.plateau_m_s if fit else 0))
    lowest = max(float(min(signal.min(), noise.min())), highest / 10**_MAX_DECADES)
    # The labels lie above the plateau, and need about a sixth of the height.
    y_range = lowest / 1.5, highest * max(2.0, (highest / lowest) ** 0.2)
    start_s, *_, end_s = ((time_ns - origin_ns) / NS_PER_S for time_ns in reading.window.taper_ns)
    x_label = f"Frequency (Hz); window {start_s:z.1f} to {end_s:.1f} s"
    chart = Chart(x_label, "Displacement (nm·s)", title=title, always_show_title=True, log_x=True, log_y=True)
    chart.x_range, chart.y_range = (float(hz[0]) / 1.2, float(hz[-1]) * 1.2), y_range
    if reading.band_hz:
        low_hz, high_hz = reading.band_hz
        chart.elements.append(ChartBand([low_hz] * 2, [high_hz] * 2, y_range, "coast"))
        chart.elements.append(ChartPoints([], [], "coast", "fitted band", "s"))  # the band's entry in the legend
    chart.elements.append(ChartLine(hz, signal, "P" if wave == "P" else "SH", wave, width=2))
    chart.elements.append(ChartLine(hz, noise, "secondary_text", "noise", style=2))
    if fit:
        smooth_hz, plateau = np.geomspace(*chart.x_range, 80), _NM_PER_M * fit.plateau_m_s
        chart.elements.append(ChartLine(smooth_hz, _NM_PER_M * fit.amplitude_m_s(smooth_hz), "text", "fit", width=1.2))
        end_hz = float(np.clip(fit.corner_hz, *chart.x_range))
        chart.elements.append(
            ChartLine([chart.x_range[0], end_hz], [plateau] * 2, "text", style=1, width=1, tooltip="The plateau")
        )
        text = f"plateau {format_amplitude(fit.plateau_m_s, 'm*s')}"
        if reading.resolves_corner:
            chart.elements.append(ChartPoints([fit.corner_hz], [plateau], "text", "corner", "d", 9))
        chart.elements.append(ChartLabel(float(np.sqrt(hz[0] * hz[-1])), highest, text, "text"))
    return chart
