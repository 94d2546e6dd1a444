"""The chance that an onset is P or S, and the picks to propose from one station's onsets.

A small network weighs the features. `scripts/onset_weights.py` fits it to analysts' picks.
"""

import json
from functools import cache
from importlib import resources

import numpy as np

from phaselens_engine.arrays import FloatArray

Weights = list[FloatArray]
"""Into the hidden units and out of them. The last row of each is the constant's."""

_LONGEST_S_MINUS_P = 40.0
_NEXT_EARTHQUAKE_S = 2.0


@cache
def _weights() -> dict[str, Weights]:
    text = resources.files("phaselens_resources").joinpath("onset_weights.json").read_text(encoding="utf-8")
    return {name: [np.array(layer) for layer in layers] for name, layers in json.loads(text).items()}


def chances(features: FloatArray, *, has_both_parts: bool) -> FloatArray:
    """Of P and of S, shape (2, onset)."""
    return np.asarray(evaluate(_weights()["three components" if has_both_parts else "one part"], features)[1][:, :2].T)


def evaluate(weights: Weights, features: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The hidden units; and the chances of P, of S and of neither."""
    hidden = np.tanh(features @ weights[0][:-1] + weights[0][-1])
    scores = hidden @ weights[1][:-1] + weights[1][-1]
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return hidden, odds / odds.sum(axis=1, keepdims=True)


def proposals(time_s: FloatArray, p_chance: FloatArray, s_chance: FloatArray, least: float) -> list[tuple[int, str]]:
    """By their place among the onsets. Each earthquake gets its likeliest P, and the likeliest S before the next."""
    firsts: list[int] = []
    for index in np.argsort(-p_chance).tolist():
        if p_chance[index] < least:
            break
        if p_chance[index] > s_chance[index] and all(
            abs(time_s[index] - time_s[n]) > _NEXT_EARTHQUAKE_S for n in firsts
        ):
            firsts.append(index)
    firsts.sort()
    found = [(index, "P") for index in firsts]
    for first, following in zip(firsts, [*firsts[1:], len(time_s)], strict=False):
        stop = min(following, int(time_s.searchsorted(time_s[first] + _LONGEST_S_MINUS_P)))
        if stop > first + 1 and s_chance[best := first + 1 + int(s_chance[first + 1 : stop].argmax())] >= least / 2:
            found.append((best, "S"))
    return sorted(found)
