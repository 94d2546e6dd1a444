"""The linearised double-difference equations, and their solution by conjugate gradients."""

from typing import TYPE_CHECKING

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.caching import cached_property
from phaselens_engine.source.relocation.observations import TIME, UNKNOWNS, Differences

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_TOLERANCE = 1e-3


class NormalEquations:
    """The equations (GᵀLG + P) x = b, in which no cluster moves as a whole.

    G holds the derivatives of each ray, L is the Laplacian of the graph whose edges are the weighted differential
    times, and P is the precision of the prior. The product is never formed, so time and memory grow with the data.

    Attributes:
        ray_weight: The sum of the weights of each ray's differential times.
        covariance: The covariance of each event's unknowns if its neighbours were known, shape (event, 5, 5).
    """

    def __init__(
        self,
        ray_event: IntArray,
        derivatives: FloatArray,
        differences: Differences,
        weight: FloatArray,
        prior_precision: FloatArray,
        cluster: IntArray,
        centroid_weight: FloatArray,
    ) -> None:
        """Take the cluster of each event, numbered from 0, and the weight of each in its cluster's centroid."""
        from scipy.sparse import coo_array, csr_array  # The import would delay the window's first picture.

        ray_count, (event_count, size) = len(ray_event), prior_precision.shape
        columns = (size * ray_event[:, None] + UNKNOWNS).ravel()
        rows = size * np.arange(ray_count + 1)
        self._design = csr_array((derivatives.ravel(), columns, rows), shape=(ray_count, size * event_count))
        self._edges = coo_array((weight, differences), shape=(ray_count, ray_count)).tocsr()
        self._design_t, self._edges_t = self._design.T, self._edges.T
        self.ray_weight: FloatArray = np.asarray(self._edges.sum(axis=0) + self._edges.sum(axis=1))
        self._prior, self._cluster = prior_precision, cluster
        self._share = centroid_weight / np.bincount(cluster, centroid_weight)[cluster]
        self._members = coo_array((np.ones(event_count), (cluster, np.arange(event_count)))).tocsr()

        rays = np.arange(ray_count)
        self._event_of_ray = coo_array((np.ones(ray_count), (ray_event, rays)), shape=(event_count, ray_count)).tocsr()
        weighted = self.ray_weight[:, None] * derivatives
        blocks = np.stack(
            [np.asarray(self._event_of_ray @ (weighted * column[:, None])) for column in derivatives.T], axis=1
        )
        self.covariance: FloatArray = np.linalg.inv(blocks + prior_precision[:, :, None] * np.eye(size))
        self._scale = np.linalg.cholesky(self.covariance)

    def laplacian(self, by_ray: FloatArray) -> FloatArray:
        """Return, for each ray, the weighted sum of the differences between its value and those of its partners."""
        return np.asarray(self.ray_weight * by_ray - self._edges @ by_ray - self._edges_t @ by_ray)

    def partners_mean(self, by_event: FloatArray) -> FloatArray:
        """Return, for each event, the mean of the rows of the events that it is linked to, weighted by the links."""
        return np.asarray(self._links @ by_event / np.maximum(self._links.sum(axis=1), 1e-300)[:, None])

    @cached_property
    def _links(self) -> "csr_array":
        links = self._event_of_ray @ self._edges @ self._event_of_ray.T
        return (links + links.T).tocsr()

    def gradient(self, by_ray: FloatArray) -> FloatArray:
        """Return the right-hand side, shape (event, 5), for each ray's weighted sum of residuals."""
        return np.asarray(self._design_t @ by_ray).reshape(self._prior.shape)

    def centred(self, shift: FloatArray) -> FloatArray:
        """Return shifts less the mean shift in space of each cluster."""
        centred = shift.copy()
        centred[:, :TIME] -= self._cluster_sums(self._share[:, None] * shift[:, :TIME])
        return centred

    def _balanced(self, gradient: FloatArray) -> FloatArray:
        """Return a gradient less the part that would move a cluster. This is the transpose of `centred`."""
        balanced = gradient.copy()
        balanced[:, :TIME] -= self._share[:, None] * self._cluster_sums(gradient[:, :TIME])
        return balanced

    def _cluster_sums(self, values: FloatArray) -> FloatArray:
        return np.asarray(self._members @ values)[self._cluster]

    def solve(self, gradient: FloatArray, max_steps: int) -> FloatArray:
        """Return the shifts, shape (event, 5), for a right-hand side of that shape."""
        from scipy.sparse.linalg import LinearOperator, cg

        # With the unknowns in units of their errors, one tolerance suits them all.
        scale = self._scale

        def to_shift(scaled: FloatArray) -> FloatArray:
            return self.centred(np.einsum("eij,ej->ei", scale, scaled.reshape(gradient.shape)))

        def to_scaled(values: FloatArray) -> FloatArray:
            return np.asarray(np.einsum("eij,ei->ej", scale, self._balanced(values)).ravel())

        def product(scaled: FloatArray) -> FloatArray:
            shift = to_shift(scaled)
            return to_scaled(self.gradient(self.laplacian(self._design @ shift.ravel())) + self._prior * shift)

        operator = LinearOperator((gradient.size, gradient.size), product, dtype=float)
        return to_shift(cg(operator, to_scaled(gradient), rtol=_TOLERANCE, maxiter=max_steps)[0])
