from phaselens.session.queue.session import OpenOptions
from random_walk import Walk
from samples import T0, write_local


def test_random_keys_and_clicks_raise_nothing_and_lose_nothing(qapp, tmp_path):
    write_local(tmp_path / "a", picks="automatic")
    write_local(tmp_path / "b", T0 + 7200, origin=False)
    assert Walk([tmp_path], OpenOptions(), 0).run(300) == []
