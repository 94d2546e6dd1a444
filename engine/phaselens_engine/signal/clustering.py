"""Clustering by average linkage, where the similarity is known for some pairs only."""

import heapq

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray


def average_linkage(count: int, pairs: IntArray, similarity: FloatArray, threshold: float) -> list[list[int]]:
    """Return the clusters of two or more items, the largest first, and among equals that with the lowest item.

    The two most alike clusters are merged for as long as the mean similarity of the known pairs between them reaches
    the threshold. So one item that resembles two unlike clusters does not join them, as it would by single linkage.

    Args:
        count: The number of items.
        pairs: The two items of each known pair, of shape (pair, 2). A pair is listed once.
        similarity: The similarity of each pair.
        threshold: The least mean similarity.

    Examples:
        >>> average_linkage(4, np.array([[0, 1], [1, 2], [0, 2], [2, 3]]), np.array([0.9, 0.8, 0.3, 0.75]), 0.7)
        [[0, 1], [2, 3]]
    """
    links: list[dict[int, tuple[float, int]]] = [{} for _ in range(count)]  # the sum and the number of similarities
    is_alike = np.zeros(count, bool)
    is_alike[pairs[similarity >= threshold]] = True
    can_matter = is_alike[pairs].all(axis=1)
    queue = []
    for (a, b), value in zip(pairs[can_matter].tolist(), similarity[can_matter].tolist(), strict=True):
        links[a][b] = links[b][a] = value, 1
        if value >= threshold:
            queue.append((-value, a, b))
    heapq.heapify(queue)
    members = [[item] for item in range(count)]
    while queue:
        negative_mean, a, b = heapq.heappop(queue)
        if b not in links[a] or links[a][b][0] / links[a][b][1] != -negative_mean:
            continue  # one of the two has been merged since
        kept, gone = (a, b) if len(links[a]) >= len(links[b]) else (b, a)
        del links[a][b], links[b][a]
        for other, (total, number) in links[gone].items():
            del links[other][gone]
            known_total, known_number = links[kept].get(other, (0.0, 0))
            total, number = links[kept][other] = links[other][kept] = total + known_total, number + known_number
            if total / number >= threshold:
                heapq.heappush(queue, (-total / number, kept, other))
        members[kept] += members[gone]
        members[gone], links[gone] = [], {}
    return sorted((sorted(cluster) for cluster in members if len(cluster) > 1), key=lambda c: (-len(c), c[0]))
