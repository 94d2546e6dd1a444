"""Whatever is done with the folders and the input, each acknowledged pick stays on its own earthquake, once."""

import io
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from phaselens.core.events import Origin
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.tools import picking
from reviewing import go_to, held, pick
from samples import STATIONS, T0, local_event, onsets_s, write_local

STARTS_S = {"one": 0, "two": 3600}
EVENT, WINDOW = st.sampled_from(list(STARTS_S)), st.integers(0, 1)
STATION = st.sampled_from(list(STATIONS))


class Window:
    def __init__(self, event, review):
        self.event, self.review = event, review


class Habits(RuleBasedStateMachine):
    """Each window picks phases of its own, since two that change one pick at once rightly leave two."""

    def __init__(self, scratch, template, monkeypatch):
        super().__init__()
        self.top, self.count = Path(tempfile.mkdtemp(dir=scratch)), 0
        monkeypatch.setenv("PHASELENS_HOME", str(self.top / ".home"))
        self.parent = shutil.copytree(template, self.top / "day")
        self.folders = {event: self.parent / event for event in STARTS_S}
        self.windows = [None, None]
        self.issue = dict.fromkeys(STARTS_S, 0)
        self.expected = {event: self.given(event) for event in STARTS_S}

    def given(self, event):
        return {
            (code, phase): round(1000 * (STARTS_S[event] + round(seconds, 2)))
            for code in STATIONS
            for phase, seconds in zip("PS", onsets_s(code), strict=True)
        }

    def fresh(self, word):
        self.count += 1
        return f"{word} {self.count}"

    def opened(self, event, path, **options):
        session, start_ns = Session.open([path], OpenOptions(**options)), (T0 + STARTS_S[event]).ns
        [entry] = [entry for entry in session.dataset.entries if abs(entry.origin.time_ns - start_ns) < 600 * 10**9]
        return session.load(entry)

    @rule(window=WINDOW, event=EVENT, how=st.sampled_from(["itself", "parent", "top", "--out", "--origin"]))
    def open(self, window, event, how):
        self.close(window)
        folder, options = self.folders[event], {}
        if how == "--out":
            options["out"] = self.top / ".out" / str(self.count % 2)
        if how == "--origin":
            options["origin"] = Origin((T0 + STARTS_S[event] + 1).ns, 10.05, 20, 5)
        path = {"parent": folder.parent, "top": self.top}.get(how, folder)
        self.windows[window] = Window(event, self.opened(event, path, **options))

    @rule(window=WINDOW, station=STATION, second=st.booleans(), ms=st.integers(1000, 50_000), delete=st.booleans())
    def edit(self, window, station, second, ms, delete):
        if self.windows[window] is None:
            self.open(window, "one", "itself")
        event, review = self.windows[window].event, self.windows[window].review
        phase = (("P", "PmP"), ("S", "SmS"))[window][second]
        if delete and (station, phase) in self.expected[event]:
            go_to(review, station, phase)
            picking.delete(review)
            del self.expected[event][station, phase]
        else:
            pick(review, station, phase, ms := 1000 * STARTS_S[event] + ms)
            self.expected[event][station, phase] = ms
        assert review.store.is_on_disk

    @rule(window=WINDOW)
    def save(self, window):
        if self.windows[window]:
            assert self.windows[window].review.store.save()
            self.windows[window].review.history.merge_other_windows()

    @rule(window=WINDOW)
    def close(self, window):
        if self.windows[window] and self.windows[window].review.store.needs_saving:
            self.save(window)
        self.kill(window)

    @rule(window=WINDOW)
    def kill(self, window):
        """The system releases a dead writer's lock, and nothing else happens."""
        if self.windows[window]:
            self.windows[window].review.store.close()
        self.windows[window] = None

    @rule(event=EVENT, inside=st.booleans())
    def move_the_event(self, event, inside):
        self.folders[event] = self.folders[event].rename((self.parent if inside else self.top) / self.fresh(event))

    @precondition(lambda self: all(folder.parent == self.parent for folder in self.folders.values()))
    @rule()
    def rename_the_parent(self):
        """An event that had been moved out would lose the only way to the reviews in here, until it came back."""
        self.parent = self.parent.rename(self.top / self.fresh("day"))
        self.folders = {event: self.parent / folder.name for event, folder in self.folders.items()}

    @rule(event=EVENT)
    def go_on_in_a_copy(self, event):
        copy = shutil.copytree(self.folders[event], self.folders[event].with_name(self.fresh("copy")))
        shutil.rmtree(self.folders[event])
        self.folders[event] = copy

    @rule(event=EVENT, later_s=st.sampled_from([-0.3, 0, 0.1, 0.4]), new_ids=st.booleans())
    def revise(self, event, later_s, new_ids):
        self.issue[event] += new_ids
        revised = local_event(T0 + STARTS_S[event], "manual")
        revised.origins[0].time += later_s
        revised.write(text := io.BytesIO(), "QUAKEML")
        issue = f"smi:test{self.issue[event] or ''}/".encode()
        (self.folders[event] / "event.xml").write_bytes(text.getvalue().replace(b"smi:test/", issue))

    @invariant()
    def every_pick_is_there_once(self):
        session = Session.open([self.top], OpenOptions())
        found = [held(session.load(entry, waveforms=False)) for entry in session.dataset.entries]
        assert found == [sorted((*key, ms) for key, ms in picks.items()) for picks in self.expected.values()]

    def teardown(self):
        for window in (0, 1):
            self.kill(window)


def test_ordinary_habits_lose_no_pick(tmp_path, monkeypatch):
    for event, seconds in STARTS_S.items():
        write_local(tmp_path / "template" / event, T0 + seconds, picks="manual")
    runs = int(os.environ.get("PHASELENS_HABITS", "12"))
    run_state_machine_as_test(
        lambda: Habits(tmp_path, tmp_path / "template", monkeypatch),
        # Shrinking a failure would take many minutes.
        settings=settings(max_examples=runs, stateful_step_count=30, phases=[Phase.generate]),
    )


@pytest.mark.parametrize("delete", [False, True])
def test_an_edit_that_is_only_in_a_journal_outlasts_two_reissues(tmp_path, monkeypatch, delete):
    for event, seconds in STARTS_S.items():
        write_local(tmp_path / "template" / event, T0 + seconds, picks="manual")
    habits = Habits(tmp_path, tmp_path / "template", monkeypatch)
    for window, finish in enumerate((habits.close, habits.kill)):
        habits.edit(window=window, station="MID", second=False, ms=6000 + 9000 * window, delete=delete)
        finish(window=window)
        habits.revise(event="one", later_s=0, new_ids=True)
    habits.every_pick_is_there_once()
