"""The chart of the probability of distance and depth, from a fit of the phases."""

import numpy as np

from phaselens.plots.chart import Chart, ChartLabel, ChartPoints
from phaselens_engine.source import HypothesisRanking, PhaseHypothesis

_DECADES = 3.0
"""The range of probability that the shading spans, below its peak."""
_MARGIN_DEG, _DEPTH_STEP_KM, _MARGIN_KM = 8.0, 4.0, 130.0


def probability_chart(ranking: HypothesisRanking, chosen: PhaseHypothesis) -> Chart:
    """Return the probability as shading, with each hypothesis numbered by its rank and the chosen one filled."""
    distances_deg, depths_km, hypotheses = ranking.distances_deg, ranking.depths_km, ranking.hypotheses
    even_km = np.arange(_DEPTH_STEP_KM / 2, depths_km[-1], _DEPTH_STEP_KM)
    density = (ranking.probability / np.gradient(depths_km)[:, None])[
        np.abs(even_km[:, None] - depths_km).argmin(axis=1)
    ]
    shade = np.clip(1 + np.log10(density / density.max() + 1e-30) / _DECADES, 0, 1)
    step_deg = distances_deg[1] - distances_deg[0]
    bounds = distances_deg[0] - step_deg / 2, 0.0, len(distances_deg) * step_deg, len(even_km) * _DEPTH_STEP_KM
    x, y = [one.distance_deg for one in hypotheses], [one.depth_km for one in hypotheses]
    ranks = range(1, len(x) + 1)
    return Chart(
        "Distance (°)",
        "Depth (km)",
        [
            ChartPoints(x, y, size=9, hollow=True, targets=ranks, tooltip="A row of the table, numbered by its rank"),
            ChartPoints([chosen.distance_deg], [chosen.depth_km], size=9, tooltip="The chosen row"),
            *(
                ChartLabel(a, b, str(n), "text", below=_has_neighbour_above(a, b, x, y))
                for n, a, b in zip(ranks, x, y, strict=True)
            ),
        ],
        title="Probability of distance and depth",
        tooltip="Stronger shading is a more probable distance and depth. It spans a factor of 1,000.",
        invert_y=True,
        x_range=(max(0.0, min(x) - _MARGIN_DEG), min(180.0, max(x) + _MARGIN_DEG)),
        y_range=(-_MARGIN_KM, float(depths_km[-1]) + _MARGIN_KM / 4),
        image=(0.75 * shade.T, bounds),
    )


def _has_neighbour_above(distance_deg: float, depth_km: float, x: list[float], y: list[float]) -> bool:
    """Tell whether another point is where a label above this one would be."""
    return any(
        abs(a - distance_deg) < _MARGIN_DEG / 3 and 0 < depth_km - b < _MARGIN_KM for a, b in zip(x, y, strict=True)
    )
