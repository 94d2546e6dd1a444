"""Taking the digital filters out of a large StationXML file before it is parsed. They are most of it."""

import re

from phaselens.io import xml

_PLACEHOLDER = "PhaselensLaterStages"
_END = b"</Response>"
_FIRST_STAGE = re.compile(rb"</Stage>(?=\s*<Stage )")
_UNSAFE_TO_CUT = (b"!", b"?", b"]", b"-->", b"<Instrument", b"<Response>", b"<Response ")
"""Signs of a comment, of CDATA or of an instruction, in which tags mean nothing; or of parts that are out of place."""


class LaterStages:
    """A store of each response's XML text after its first stage. Whatever looks unusual is left to the parser."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}
        self._texts: list[bytes] = []

    def cut_from(self, chunk: bytes) -> bytes:
        """Return a chunk of the file with placeholders for the later stages. The lines keep their numbers."""
        kept, copied_to, end = [], 0, 0
        while (first := _FIRST_STAGE.search(chunk, end)) and (end := chunk.find(_END, first.end())) >= 0:
            text = chunk[first.end() : end]
            if text.isascii() and not any(sign in text for sign in _UNSAFE_TO_CUT):
                placeholder = f'<{_PLACEHOLDER} number="{self._number_of(text)}"/>'.encode()
                kept += [chunk[copied_to : first.end()], placeholder, b"\n" * text.count(b"\n")]
                copied_to = end
        return b"".join((*kept, chunk[copied_to:]))

    def _number_of(self, text: bytes) -> int:
        if (number := self._numbers.setdefault(text, len(self._texts))) == len(self._texts):
            self._texts.append(text)
        return number

    def take_from(self, response: xml.Element) -> bytes:
        """Remove a Response element's placeholder, and return the text that it stood for; empty if it has none."""
        placeholder = response.find(f"{{*}}{_PLACEHOLDER}")
        if placeholder is None:
            return b""
        response.remove(placeholder)
        return self._texts[int(placeholder.get("number"))]


def restore_stages(response: bytes, stages: bytes) -> bytes:
    """Return the text of a Response element with the later stages that were cut from it."""
    return response.removesuffix(_END) + stages + _END if stages else response
