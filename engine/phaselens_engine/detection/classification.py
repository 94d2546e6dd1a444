"""The classification of onsets as P, S or noise, and the choice of automatic picks from one station's onsets.

A small neural network weighs the features. `scripts/onset_weights.py` fits it to analysts' picks.
"""

import json
from functools import cache
from importlib import resources

import numpy as np

from phaselens_engine.arrays import FloatArray

Weights = list[FloatArray]
"""The matrices into the hidden units and out of them. The last row of each is the bias."""

_MAX_S_MINUS_P_S = 40.0
_NEXT_EARTHQUAKE_S = 2.0


@cache
def _load_weights() -> dict[str, Weights]:
    text = resources.files("phaselens_resources").joinpath("onset_weights.json").read_text(encoding="utf-8")
    return {name: [np.array(layer) for layer in layers] for name, layers in json.loads(text).items()}


def phase_probabilities(features: FloatArray, *, has_three_components: bool) -> FloatArray:
    """Return the probabilities of P and of S, shape (2, onset), by the network for this kind of sensor."""
    return np.asarray(
        run_classifier(_load_weights()["three components" if has_three_components else "one part"], features)[1][
            :, :2
        ].T
    )


def run_classifier(weights: Weights, features: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Run the network, and return its hidden units and the probabilities of P, of S and of neither."""
    hidden = np.tanh(features @ weights[0][:-1] + weights[0][-1])
    scores = hidden @ weights[1][:-1] + weights[1][-1]
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return hidden, odds / odds.sum(axis=1, keepdims=True)


def choose_picks(
    time_s: FloatArray, p_probability: FloatArray, s_probability: FloatArray, min_probability: float
) -> list[tuple[int, str]]:
    """Return the index and the phase of each onset to pick, where P has at least the probability `min_probability`.

    Each earthquake gets its likeliest P, and the likeliest S before the next earthquake.
    """
    p_indices: list[int] = []
    for index in np.argsort(-p_probability).tolist():
        if p_probability[index] < min_probability:
            break
        if p_probability[index] > s_probability[index] and all(
            abs(time_s[index] - time_s[n]) > _NEXT_EARTHQUAKE_S for n in p_indices
        ):
            p_indices.append(index)
    p_indices.sort()
    picks = [(index, "P") for index in p_indices]
    for first, following in zip(p_indices, [*p_indices[1:], len(time_s)], strict=False):
        stop = min(following, int(time_s.searchsorted(time_s[first] + _MAX_S_MINUS_P_S)))
        if (
            stop > first + 1
            and s_probability[best := first + 1 + int(s_probability[first + 1 : stop].argmax())] >= min_probability / 2
        ):
            picks.append((best, "S"))
    return sorted(picks)
