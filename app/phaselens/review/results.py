"""Which origin, magnitude and mechanism count now: the review's newest, or else those that came with the event."""

from phaselens.data.quakeml.documents import magnitude_of
from phaselens.data.quakeml.hypocentre import hypocentre_of
from phaselens.data.quakeml.mechanisms import filed_mechanism
from phaselens.records.items import Magnitude, Mechanism, Solution
from phaselens.records.memo import Memo
from phaselens.records.origins import Origin
from phaselens.review.history import History


class Results:
    def __init__(self, history: History, given_origin: Origin | None) -> None:
        """`given_origin` is from the command line, and overrules all that there is so far."""
        self._history, self._memo = history, Memo()
        base = history.store.contents.base
        found = hypocentre_of(base, [])
        self.filed_origin = given_origin or (found[1] if found else None)
        self._filed_origin_id = found[0] if found else ""
        self._filed_magnitude = magnitude_of(base)
        self._filed_mechanism = filed_mechanism(base)
        self._overruled = set(history.items) if given_origin else set()

    @property
    def solution(self) -> Solution | None:
        return self._memo("solution", self._history.revision, self._newest_solution)

    def _newest_solution(self) -> Solution | None:
        solutions = (solution for solution in self._history.all_of(Solution) if solution.id not in self._overruled)
        return max(solutions, key=lambda solution: solution.created_ns, default=None)

    @property
    def origin(self) -> Origin | None:
        solution = self.solution
        return solution.origin if solution else self.filed_origin

    @property
    def origin_id(self) -> str:
        return self.solution.id if self.solution else self._filed_origin_id

    @property
    def magnitude(self) -> float | None:
        made = max(self._history.all_of(Magnitude), key=lambda magnitude: magnitude.created_ns, default=None)
        return made.value if made else self._filed_magnitude

    @property
    def mechanism(self) -> tuple[float, ...] | None:
        made = max(self._history.all_of(Mechanism), key=lambda mechanism: mechanism.created_ns, default=None)
        return made.values if made else self._filed_mechanism
