"""The codes of event types in IMS1.0 and SAC, and the comment that gives a type which a code cannot."""

from collections.abc import Callable

from phaselens.core.events.classification import EVENT_TYPES, NOT_EXISTING, type_text
from phaselens.io.readers.events.drafts import EventDraft

TYPE_COMMENT_PREFIX = "Event type: "
IMS_TYPES = {
    "e": "earthquake",
    "r": "rock burst",
    "i": "induced or triggered event",
    "m": "mining explosion",
    "h": "chemical explosion",
    "x": "experimental explosion",
    "n": "nuclear explosion",
}
"""QuakeML's event type by the second letter of the code. The first is k for known and s for suspected."""
EXPLOSION_TYPES = (*(name for name in EVENT_TYPES if "explosion" in name), "quarry blast", "road cut", "blasting levee")
INDUCED_TYPES = ("induced or triggered event", "reservoir loading", "fluid injection", "fluid extraction")
SLIDE_TYPES = ("landslide", "rockslide", "slide", "avalanche", "snow avalanche", "debris avalanche")

_IMS_LETTERS = {name: letter for letter, name in IMS_TYPES.items()} | dict.fromkeys(INDUCED_TYPES, "i")
_IMS_LETTERS |= dict.fromkeys(("quarry blast", "road cut", "blasting levee"), "m")
_IMS_LETTERS |= {f"{kind} explosion".lstrip(): "h" for kind in ("", "accidental", "controlled", "industrial")}
_IMS_LETTERS |= {"mine collapse": "r"}


SAC_TYPES = {
    "iquake": ("earthquake", ""),
    "ieq": ("earthquake", "known"),
    "ieq1": ("earthquake", "known"),
    "ieq2": ("earthquake", "known"),
    "ipreq": ("earthquake", ""),
    "ipostq": ("earthquake", ""),
    "iqb": ("quarry blast", "known"),
    "iqb1": ("quarry blast", "known"),
    "iqb2": ("quarry blast", "known"),
    "iqbx": ("quarry blast", "known"),
    "iqmt": ("rock burst", "known"),
    "iex": ("explosion", "known"),
    "ime": ("explosion", "suspected"),
    "ichem": ("chemical explosion", "known"),
    "inucl": ("nuclear explosion", "known"),
    "inu": ("nuclear explosion", "known"),
    "inc": ("cavity collapse", "known"),
    "iother": ("other event", ""),
    "io_": ("other event", "known"),
}
"""QuakeML's event type and its certainty, by the name of the value in the header field ievtyp."""


def sac_name(event_type: str, certainty: str) -> str | None:
    """Return the name of the nearest value of ievtyp to a QuakeML event type; None if that is not known."""
    if event_type in ("", "not reported", NOT_EXISTING):
        return None
    if event_type == "earthquake":
        return "ieq" if certainty == "known" else "iquake"
    nearest = {"mining explosion": "quarry blast", "mine collapse": "rock burst"}.get(event_type, event_type)
    names = [name for name, typed in SAC_TYPES.items() if typed[0] == nearest]
    if not names and event_type in EXPLOSION_TYPES:
        return sac_name("explosion", certainty)
    return next((name for name in names if SAC_TYPES[name][1] == certainty), names[0] if names else "iother")


def ims_code(event_type: str, certainty: str) -> str:
    """Return the nearest of IMS1.0's codes to a QuakeML event type, which is "uk" if none is near."""
    if event_type in SLIDE_TYPES:
        return "ls"
    letter = _IMS_LETTERS.get(event_type)
    return ("s" if certainty == "suspected" else "k") + letter if letter else "uk"


def type_of_ims_code(code: str) -> tuple[str, str]:
    """Return QuakeML's type and certainty for a code; both empty for an unknown type."""
    event_type = "landslide" if code == "ls" else IMS_TYPES.get(code[-1:], "")
    return event_type, event_type and ("suspected" if code[:-1] == "s" else "known")


def type_comments(event_type: str, certainty: str, as_coded: tuple[str, str]) -> list[str]:
    """Return the comment that an event needs, if any, given the type and certainty for which its code stands."""
    is_exact = event_type == as_coded[0] and certainty in ("", as_coded[1])
    if is_exact or event_type not in EVENT_TYPES or event_type in (NOT_EXISTING, "not reported"):
        return []
    return [TYPE_COMMENT_PREFIX + type_text(event_type, certainty)]


def apply_type_comment(draft: EventDraft, as_coded: Callable[[str, str], tuple[str, str]]) -> None:
    """Give the draft the type in its comment, unless somebody has since changed the code to one that contradicts it.

    `as_coded` returns the type and the certainty that the format's code keeps of a type and a certainty.
    """
    for text in [text for text in draft.comments if text.strip().startswith(TYPE_COMMENT_PREFIX)]:
        stated = text.strip().removeprefix(TYPE_COMMENT_PREFIX)
        event_type = stated.removesuffix(" (suspected)")
        certainty = "known" if event_type == stated else "suspected"
        if event_type in EVENT_TYPES:
            draft.comments.remove(text)
            if as_coded(event_type, certainty) == (draft.type, draft.type_certainty):
                draft.type, draft.type_certainty = event_type, certainty
