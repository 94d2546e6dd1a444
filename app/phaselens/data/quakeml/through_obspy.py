"""ObsPy's reading and writing of QuakeML. With thousands of picks they take seconds, so they give way to the window."""

from typing import Any

from obspy.io.quakeml.core import Pickler, Unpickler

from phaselens.data.quakeml.freeing import empty_tree, free_aside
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
    last: Any = None
    """An element of the document, which keeps ObsPy from freeing all of that at once."""

    def _comments(self, comments: Any, element: Any) -> Any:
        give_way()
        self.last = element
        return super()._comments(comments, element)


def catalogue_from(data: bytes) -> Any:
    catalogue = (reader := _Reader()).loads(data)
    empty_tree(reader.xml_root)
    for event in catalogue:
        free_aside(event)
    return catalogue


def catalogue_bytes(catalogue: Any) -> bytes:
    writer = _Writer()
    data = bytes(writer.dumps(catalogue))
    if writer.last is not None:
        empty_tree(writer.last)
    return data
