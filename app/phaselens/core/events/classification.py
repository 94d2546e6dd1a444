"""The types of event that QuakeML knows, and the analyst's choice of one."""

from dataclasses import dataclass

NOT_EXISTING = "not existing"
"""QuakeML's type for a false event."""
EVENT_TYPES = tuple(
    "earthquake, quarry blast, explosion, mining explosion, induced or triggered event, landslide, "  # noqa: SIM905
    "not existing, not reported, anthropogenic event, collapse, cavity collapse, mine collapse, building collapse, "
    "accidental explosion, chemical explosion, controlled explosion, experimental explosion, industrial explosion, "
    "road cut, blasting levee, nuclear explosion, rock burst, reservoir loading, fluid injection, fluid extraction, "
    "crash, plane crash, train crash, boat crash, other event, atmospheric event, sonic boom, sonic blast, "
    "acoustic noise, thunder, avalanche, snow avalanche, debris avalanche, hydroacoustic event, ice quake, slide, "
    "rockslide, meteorite, volcanic eruption".split(", ")
)
"""The event types of QuakeML 1.2, the most common first."""
CERTAINTIES = ("known", "suspected")


@dataclass(frozen=True, slots=True)
class Classification:
    """The event type that the analyst has set, which overrules the input's.

    Attributes:
        type: One of `EVENT_TYPES`; empty for none.
        certainty: One of `CERTAINTIES`; empty if it is not stated.
        id: The item's id, which is the same for every event and is stored in users' files.
    """

    type: str
    certainty: str = ""
    id: str = "event type"


def type_text(event_type: str, certainty: str) -> str:
    """Return an event type as it is shown, such as "quarry blast (suspected)"."""
    return f"{event_type} (suspected)" if event_type and certainty == "suspected" else event_type or "not set"
