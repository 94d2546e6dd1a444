"""ObsPy's reading and writing of QuakeML. With thousands of picks they take seconds, so they give way to the window."""

from typing import Any

from obspy.io.quakeml.core import Pickler, Unpickler

from phaselens.records.progress import give_way


# Both turn to the comments of every pick, arrival and amplitude.
class _Reader(Unpickler):  # type: ignore[misc]
    def _comments(self, *arguments: Any) -> Any:
        give_way()
        return super()._comments(*arguments)

    def _xpath(self, xpath: str, element: Any = None, namespace: str | None = None) -> Any:
        """ObsPy asks for each child by a query, which takes a third of its time."""
        if element is not None and xpath.isalpha() and (space := namespace or element.nsmap.get(None)):
            return list(element.iterchildren(f"{{{space}}}{xpath}"))
        return super()._xpath(xpath, element, namespace)


class _Writer(Pickler):  # type: ignore[misc]
    def _comments(self, *arguments: Any) -> Any:
        give_way()
        return super()._comments(*arguments)


def catalogue_from(data: bytes) -> Any:
    return _Reader().loads(data)


def catalogue_bytes(catalogue: Any) -> bytes:
    return bytes(_Writer().dumps(catalogue))
