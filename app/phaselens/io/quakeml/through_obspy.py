"""ObsPy's reading and writing of QuakeML. With thousands of picks they take seconds, so they give way to the window."""

from typing import Any

from lxml import etree
from obspy import Catalog
from obspy.io.quakeml.core import NSMAP_QUAKEML, Pickler, Unpickler

from phaselens.core.progress import give_way
from phaselens.io import xml
from phaselens.io.quakeml.freeing import empty_tree, free_aside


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


class _Built(Exception):
    """With the document's root. ObsPy would go on to write it out and free it, each in one go."""


class _Writer(Pickler):  # type: ignore[misc]
    def _comments(self, comments: Any, element: Any) -> Any:
        give_way()
        return super()._comments(comments, element)

    def _extra(self, owner: Any, element: Any) -> None:
        """The catalogue's own are the last thing that is added."""
        super()._extra(owner, element)
        if isinstance(owner, Catalog):
            root = etree.Element(f"{{{NSMAP_QUAKEML['q']}}}quakeml", nsmap=self._get_namespace_map())
            root.append(element)
            raise _Built(root)


def catalogue_from(data: bytes) -> Any:
    catalogue = (reader := _Reader()).loads(data)
    empty_tree(reader.xml_root)
    for event in catalogue:
        free_aside(event)
    return catalogue


def catalogue_bytes(catalogue: Any) -> bytes:
    try:
        return bytes(_Writer().dumps(catalogue))
    except _Built as built:
        data = xml.as_bytes(root := built.args[0], indented=True)
        empty_tree(root)
        return data
