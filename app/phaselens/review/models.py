"""The Earth model of one event: the one that the analyst chose, or else the one that located it."""

from phaselens.records.notes import Note
from phaselens.review.results import Results
from phaselens_engine import EarthModel, EngineError, load_model
from phaselens_engine.earth import BUILT_IN
from phaselens_engine.source import pack_model, unpack_model


class Models:
    def __init__(self, results: Results, usual: EarthModel) -> None:
        self._results = results
        self.usual = usual
        """For an event that we have not located."""
        self.given: EarthModel | None = None
        """From the command line."""
        self.chosen: EarthModel | None = None
        """In the window, for this event."""
        self.found_by_name: dict[str, EarthModel] = {}
        """For a location of review format 1, which kept only its model's name."""
        self._stored: dict[tuple[str, str], EarthModel | str] = {}

    @property
    def in_use(self) -> EarthModel:
        return self.chosen or self.given or self.located or self.usual

    @property
    def located(self) -> EarthModel | None:
        found = self._look_up()
        return found if isinstance(found, EarthModel) else None

    @property
    def notes(self) -> list[Note]:
        found, name = self._look_up(), self._results.located_in[0]
        if not name or found is self.in_use:
            return []
        if isinstance(found, str) and self.in_use.name == name:
            return []
        if isinstance(found, str):
            return [
                Note("changed", f"the origin was located in {name}, but {found}; residuals are in {self.in_use.name}")
            ]
        same = self.in_use.name == name and pack_model(self.in_use) == pack_model(found)
        return (
            []
            if same
            else [Note("changed", f"the origin was located in {name}, but residuals are in {self.in_use.name}")]
        )

    def _look_up(self) -> EarthModel | str:
        """Or else why it is not to be had."""
        name, text = key = self._results.located_in
        if key not in self._stored:
            try:
                self._stored[key] = unpack_model(name, text) if text else load_model(name) if name in BUILT_IN else ""
            except EngineError as error:
                self._stored[key] = str(error)
        return (
            self._stored[key] or self.found_by_name.get(name) or "that model was not kept with it; give it with --model"
        )
