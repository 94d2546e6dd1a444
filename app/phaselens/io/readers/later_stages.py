"""Taking the digital filters out of a large StationXML file before it is parsed. They are most of it."""

import re

from phaselens.io import xml

_STAND_IN = "PhaselensLaterStages"
_END = b"</Response>"
_FIRST_STAGE = re.compile(rb"</Stage>(?=\s*<Stage )")
_NOT_PLAIN = (b"!", b"?", b"]", b"-->", b"<Instrument", b"<Response>", b"<Response ")
"""Signs of a comment, of CDATA or of an instruction, in which tags mean nothing; or of parts that are out of place."""


class LaterStages:
    """Each response's stages after the first, as they were written. Whatever looks unusual is left to the parser."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}
        self._texts: list[bytes] = []

    def cut_from(self, chunk: bytes) -> bytes:
        """Any part of the file. The lines keep their numbers."""
        kept, done, after = [], 0, 0
        while (first := _FIRST_STAGE.search(chunk, after)) and (after := chunk.find(_END, first.end())) >= 0:
            text = chunk[first.end() : after]
            if text.isascii() and not any(sign in text for sign in _NOT_PLAIN):
                stand_in = f'<{_STAND_IN} number="{self._number_of(text)}"/>'.encode()
                kept += [chunk[done : first.end()], stand_in, b"\n" * text.count(b"\n")]
                done = after
        return b"".join((*kept, chunk[done:]))

    def _number_of(self, text: bytes) -> int:
        if (number := self._numbers.setdefault(text, len(self._texts))) == len(self._texts):
            self._texts.append(text)
        return number

    def take_from(self, response: xml.Element) -> bytes:
        """What was cut from this element, which loses its stand-in; empty if nothing was."""
        stand_in = response.find(f"{{*}}{_STAND_IN}")
        if stand_in is None:
            return b""
        response.remove(stand_in)
        return self._texts[int(stand_in.get("number"))]


def put_back(response: bytes, stages: bytes) -> bytes:
    return response.removesuffix(_END) + stages + _END if stages else response
