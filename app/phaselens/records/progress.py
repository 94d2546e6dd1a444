"""How long work says how far it has come."""

from collections.abc import Callable

Progress = Callable[[int, int, str], None]
"""Told how many steps of how many are done, and what is next. It may raise to cancel."""


def no_progress(done: int, total: int, doing: str) -> None:
    return None
