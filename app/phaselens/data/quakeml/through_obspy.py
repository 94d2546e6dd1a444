"""ObsPy's reading and writing of QuakeML. With thousands of picks they take seconds, so they give way to the window."""

from typing import Any

from obspy.io.quakeml.core import Pickler, Unpickler

from phaselens.records.progress import give_way


# Both turn to the comments of every pick, arrival and amplitude.
class _Reader(Unpickler):  # type: ignore[misc]
    def _comments(self, *arguments: Any) -> Any:
        give_way()
        return super()._comments(*arguments)


class _Writer(Pickler):  # type: ignore[misc]
    def _comments(self, *arguments: Any) -> Any:
        give_way()
        return super()._comments(*arguments)


def catalogue_from(data: bytes) -> Any:
    return _Reader().loads(data)


def catalogue_bytes(catalogue: Any) -> bytes:
    return bytes(_Writer().dumps(catalogue))
