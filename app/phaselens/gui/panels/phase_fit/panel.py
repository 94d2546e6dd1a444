"""The panel of the hypotheses of distance and depth at one station, with the name that each gives each onset."""

from collections.abc import Hashable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QHBoxLayout

from phaselens.core.times import NS_PER_S
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.chart_view import ChartView
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column
from phaselens.operations.identification.phase_fit import PhaseFit
from phaselens.operations.identification.phase_fitting import probability_text
from phaselens.plots.hypotheses import probability_chart
from phaselens.session.review import Review
from phaselens.session.tools import hypotheses

_COLUMNS = (
    Column("Rank", "The place of this distance and depth among those that fit the onsets."),
    Column("Probability", "The probability of this distance and depth, given the onsets.", is_number=True),
    Column("Distance (90%)", "The most likely distance, with its 90% interval.", is_number=True),
    Column("Depth (90%)", "The most likely depth, with its 90% interval.", is_number=True),
)
_UNUSED = Column("", "")
_OTHERS = Column("Others", "The phases of further onsets, with their times after the first.", "", False, 2, True)
_ONSET_COLUMNS = 6
_CHART_WIDTH = 250


class HypothesisPanel(Panel):
    """A table of the best hypotheses, beside a chart. A click chooses one, and a double click names the picks by it."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.table = Table((*_COLUMNS, *[_UNUSED] * _ONSET_COLUMNS, _OTHERS), self._choose)
        self.table.doubleClicked.connect(lambda index: self._name_picks(index.row() + 1))
        self.view = ChartView(self._choose)
        self.view.setFixedWidth(_CHART_WIDTH)
        row = QHBoxLayout()
        row.addWidget(self.table.with_details(), 1)
        row.addWidget(self.view)
        self.column.addLayout(row, 1)
        self.column.addWidget(self.caption)
        self.add_action_button("Name the picks", "hypothesis.name")

    def inputs(self, review: Review) -> Hashable:
        return review.hypothesis, review.revision

    def fill(self, review: Review) -> None:
        fit_key, next_key, name_key = map(self._key, ("panel.hypotheses", "hypothesis.next", "hypothesis.name"))
        if (chosen := review.hypothesis) is None:
            self.table.show_rows([], TableRow)
            self.view.show_charts([], self.controller.theme)
            self.set_caption(f"{fit_key} ranks distances and depths from the onsets at the selected station.")
            return
        fit, is_stale = chosen.fit, hypotheses.is_out_of_date(review, chosen)
        shown, others = _onsets_in_columns(fit)
        onset_columns = [_onset_column(fit, index) for index in shown] + [_UNUSED] * (_ONSET_COLUMNS - len(shown))
        colour = self.controller.theme.secondary_text if is_stale else None
        self.table.show_rows(
            range(1, len(fit.hypotheses) + 1),
            lambda rank: TableRow(_cells(fit, rank, shown, others), colour),
            (*_COLUMNS, *onset_columns, _OTHERS),
        )
        self.table.highlight_row(chosen.rank - 1)
        self.view.show_charts([probability_chart(fit.ranking, fit.hypothesis(chosen.rank))], self.controller.theme)
        if is_stale:
            self.set_caption(f"{fit.station_id}: the picks have changed. {fit_key} fits them again.")
        else:
            self.set_caption(f"{fit.station_id}. {next_key} shows the next, and {name_key} names the picks by it.")
        self.caption.setToolTip("\n".join(map(str, fit.notes)))

    def _key(self, action_id: str) -> str:
        return next(iter(self.controller.key_labels(action_id)), "The Predictions menu")

    def _choose(self, rank: Any) -> None:
        if isinstance(rank, int):
            self.controller.perform(partial(hypotheses.choose, rank=rank))

    def _name_picks(self, rank: int) -> None:
        self.controller.perform(partial(hypotheses.name_picks, rank=rank))


def _onsets_in_columns(fit: PhaseFit) -> tuple[list[int], list[int]]:
    """Return the onsets that get a column each, and the others. One that was found and is never named is in neither."""
    weights = [sum(one.probability for one in fit.hypotheses if one.phases[n]) for n in range(len(fit.picks))]
    listed = [n for n, pick in enumerate(fit.picks) if weights[n] or pick.id not in fit.found_ids or not n]
    listed.sort(key=lambda n: (n > 0, fit.picks[n].id in fit.found_ids, -weights[n]))
    return sorted(listed[:_ONSET_COLUMNS]), sorted(listed[_ONSET_COLUMNS:])


def _onset_heading(fit: PhaseFit, index: int) -> str:
    return f"+{(fit.picks[index].time_ns - fit.picks[0].time_ns) / NS_PER_S:.0f} s" if index else "First"


def _onset_column(fit: PhaseFit, index: int) -> Column:
    heading = _onset_heading(fit, index)
    onset = f"the onset at {heading} from the first" if index else "the first onset"
    return Column(heading, f"The phase that {onset} would be. – means that no phase fits it.", drop_order=1)


def _cells(fit: PhaseFit, rank: int, shown: list[int], others: list[int]) -> tuple[str, ...]:
    hypothesis = fit.hypothesis(rank)
    names = [hypothesis.phases[index] or "–" for index in shown] + [""] * (_ONSET_COLUMNS - len(shown))
    rest = ", ".join(f"{hypothesis.phases[n]} {_onset_heading(fit, n)}" for n in others if hypothesis.phases[n])
    return (
        str(rank),
        probability_text(hypothesis),
        "{:.1f}° ({:.1f}–{:.1f})".format(hypothesis.distance_deg, *hypothesis.distance_range_deg),
        "{:.0f} km ({:.0f}–{:.0f})".format(hypothesis.depth_km, *hypothesis.depth_range_km),
        *names,
        rest,
    )
