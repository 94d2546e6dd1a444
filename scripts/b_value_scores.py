"""Prints how often the b-value and the completeness of generated catalogues lie within their stated errors.

Usage: python scripts/b_value_scores.py [CATALOGUES_PER_CASE]

There are 180 catalogues of each size for each roll-off, with magnitudes that are unrounded or rounded to 0.01 or 0.1.
The true Mc is where 99% of the events are detected, and falls anywhere in its bin.
"""

import itertools
import sys

import numpy as np
from scipy.special import ndtr

from phaselens_engine.source import frequency_magnitude

# The probability of detection, by the magnitude less the true completeness magnitude, at which it is 99% or more.
ROLL_OFFS = {
    "sharp": lambda m: m >= 0,
    "normal, 0.1 wide": lambda m: ndtr(m / 0.1 + 2.326),
    "normal, 0.25 wide": lambda m: ndtr(m / 0.25 + 2.326),
    "normal, cut off": lambda m: ndtr(m / 0.2 + 2.326) * (m > -0.45),
    "exponential": lambda m: 10 ** (3 * np.minimum(m, 0)),
    "half a bell curve": lambda m: np.exp(-0.5 * (np.minimum(m - 0.035, 0) / 0.25) ** 2),
    "normal with a step": lambda m: np.where(m >= 0, 1.0, ndtr(m / 0.2 + 1.3)),
    # The fit has no shape like the next two.
    "two networks": lambda m: 0.5 * ndtr(m / 0.15 + 2.054) + 0.5 * ndtr((m + 0.3) / 0.15 + 2.054),
    "raised cosine": lambda m: 0.5 + 0.5 * np.cos(np.pi * np.clip((m - 0.051) / 0.8, -1, 0)),
}
SIZES = (100, 300, 1000, 10_000, 100_000)
B_VALUES = (0.7, 1.0, 1.4)
STEPS = (0.1, 0.01, 0.0)


def generate(rng, size, b_value, completeness, roll_off, step):
    """Return the magnitudes of the detected events of a Gutenberg-Richter catalogue, rounded to `step`."""
    edges = np.arange(-2, 8, 0.001)
    density = 10 ** (-b_value * edges) * ROLL_OFFS[roll_off](edges + 0.0005)
    magnitudes = completeness + rng.choice(edges, size, p=density / density.sum()) + rng.uniform(0, 0.001, size)
    return np.round(magnitudes / step) * step if step else magnitudes


def score(roll_off, size, repeats, seed=3):
    """Return the share of catalogues with a fit, the shares of those within each error, and the median errors."""
    rng, rows = np.random.default_rng([seed, size, list(ROLL_OFFS).index(roll_off)]), []
    for b_value, step in itertools.islice(itertools.cycle(itertools.product(B_VALUES, STEPS)), repeats):
        completeness = rng.uniform(0, 3)
        if fit := frequency_magnitude(generate(rng, size, b_value, completeness, roll_off, step)).fit:
            misses = abs(fit.b_value - b_value), abs(fit.completeness - completeness)
            rows.append((*misses, fit.b_value_error, fit.completeness_error))
    misses, errors = np.hsplit(np.array(rows), 2)
    return len(rows) / repeats, *np.mean(misses <= errors, axis=0), *np.median(errors, axis=0)


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if sys.argv[1:] else 180
    print("roll-off            events  fitted  b within  Mc within  b error  Mc error")
    for roll_off, size in itertools.product(ROLL_OFFS, SIZES):
        print(
            f"{roll_off:18} {size:7}",
            "{:7.0%} {:9.0%} {:10.0%} {:8.2f} {:9.2f}".format(*score(roll_off, size, repeats)),
        )
