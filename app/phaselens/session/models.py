"""The Earth model of one event: the one that the analyst chose, or that located it, or that lies among its data."""

import copy
from collections.abc import Iterable, Mapping, Sequence

from phaselens.core.events.origins import Origin
from phaselens.core.notes import Note, listed
from phaselens.core.stations import StationCorrection
from phaselens.session.results import Results
from phaselens_engine import EarthModel, EngineError, load_model
from phaselens_engine.earth import BUILT_IN
from phaselens_engine.source import (
    LISTED,
    WORKED_OUT,
    Delays,
    corrected,
    delays_of,
    options_of,
    pack_model,
    plain_name,
    unpack_model,
)


def _delays(corrections: Mapping[str, StationCorrection]) -> Delays:
    return delays_of({key: (own.p_s, own.s_s) for key, own in corrections.items()})


def with_corrections(model: EarthModel, corrections: Mapping[str, StationCorrection]) -> EarthModel:
    return corrected(model, _delays(corrections), LISTED)


def choice_of_models(rivals: Sequence[str]) -> str:
    """Return the question to put if there are several models among the data, and otherwise nothing."""
    text = f"There are several velocity models among the data: {listed(rivals, 6)}."
    return f"{text} Choose one with --model, or in the Model box." * bool(rivals)


def warmed(model: EarthModel) -> EarthModel:
    """With the tables that its first corrected time would build, for which the window's thread must not wait."""
    if len(rays := model.arrivals(0.0, [0.1])):
        rays.ellipticity_s(0.0, [0.0])
    return model


class Models:
    def __init__(self, results: Results, usual: EarthModel, corrections: Mapping[str, StationCorrection]) -> None:
        self._results, self._listed = results, _delays(corrections)
        self.usual = usual
        """For an event that we have not located."""
        self.of_folder: EarthModel | None = None
        """The one among the data, which is the usual one until the analyst chooses another."""
        self.rivals: tuple[str, ...] = ()
        """The models among the data, while there are several and the analyst has chosen none."""
        self.given: EarthModel | None = None
        """From the command line."""
        self.chosen: EarthModel | None = None
        """In the window, for this event."""
        self.found_by_name: dict[str, EarthModel] = {}
        """For a location of review format 1, which kept only its model's name."""
        self._stored: dict[tuple[str, str], EarthModel | str] = {}

    def of(self, snapshot: Results) -> "Models":
        made = copy.copy(self)
        made._results = snapshot  # noqa: SLF001
        return made

    @property
    def in_use(self) -> EarthModel:
        """With the corrections that were fitted for its location, or else the files', or else those that it had."""
        located = self.located
        model, had = self.chosen or self.given or located or self.usual, options_of(located).delays_s if located else ()
        if not (had or self._listed):
            return model
        is_fitted = located is not None and located.name.endswith(WORKED_OUT)
        delays_s = had if is_fitted else self._listed or had
        return corrected(model, delays_s, WORKED_OUT if is_fitted else LISTED)

    @property
    def located(self) -> EarthModel | None:
        found = self._look_up()
        return found if isinstance(found, EarthModel) else None

    @property
    def question(self) -> str:
        """Return what the analyst must decide before the model can be relied on, or nothing."""
        return "" if self.chosen or self.given or self.located else choice_of_models(self.rivals)

    @property
    def notes(self) -> list[Note]:
        return [*self._about_the_folder(), *self._about_the_location()]

    def _about_the_folder(self) -> list[Note]:
        if self.question:
            text = f"there are several velocity models among the data, so {self.usual.name} serves until you choose one"
            return [Note("assumed", text, name) for name in self.rivals]
        if self.of_folder is None or self.given or self.chosen:
            return []
        own, used = self.of_folder.name, plain_name(self.in_use)
        if own.partition("+")[0] == used.partition("+")[0]:
            return [Note("assumed", "the velocity model is the one among the data; --model chooses another", used)]
        return [Note("unused", f"the velocity model among the data, as this event is in {used}", own)]

    def _about_the_location(self) -> list[Note]:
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
        if not same and self.in_use.name == name and options_of(found).delays_s != options_of(self.in_use).delays_s:
            return [Note("changed", "the station corrections are not those with which the origin was located")]
        return (
            []
            if same
            else [Note("changed", f"the origin was located in {name}, but residuals are in {self.in_use.name}")]
        )

    def _look_up(self) -> EarthModel | str:
        """Or else why it is not to be had."""
        name, text = self._results.located_in
        found = self._unpacked(name, text) or self.found_by_name.get(name)
        return found or "that model was not kept with it; give it with --model"

    def prepare(self, solutions: Iterable[Origin]) -> None:
        """Build the models that these rest on, which the window's thread must not wait for. Safe on any thread."""
        for quality in filter(None, (solution.quality for solution in solutions)):
            self._unpacked(quality.model, quality.model_text)

    def _unpacked(self, name: str, text: str) -> EarthModel | str:
        if (name, text) not in self._stored:
            try:
                found = unpack_model(name, text) if text else load_model(name) if name in BUILT_IN else ""
            except EngineError as error:
                found = str(error)
            self._stored.setdefault((name, text), found)
        return self._stored[name, text]
