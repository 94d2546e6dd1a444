"""An arrival time that someone, or some program, has read."""

import re
import uuid
from dataclasses import dataclass

from phaselens.records.channels import ChannelId

ID_PREFIX = "smi:local/phaselens"

_NO_ONSET = re.compile(r"I?[AV][Mm].*|A[PS]?|END|[Cc]oda|MAX|MLR?")


def new_id(kind: str) -> str:
    return f"{ID_PREFIX}/{kind}/{uuid.uuid4()}"


@dataclass(frozen=True, slots=True)
class Pick:
    id: str
    channel: ChannelId
    phase: str
    """Empty if its author gave none."""
    time_ns: int
    automatic: bool = False
    status: str | None = None
    """QuakeML's evaluation status. A "rejected" pick is kept but not used."""
    polarity: str | None = None
    """Of the ground's motion: "positive", "negative" or "undecidable"."""
    onset: str | None = None
    """One of "impulsive", "emergent" and "questionable"."""
    earlier_s: float | None = None
    later_s: float | None = None
    """The uncertainty on each side."""
    weight: float = 1.0
    comment: str = ""
    filter: str = ""
    snr: float | None = None
    author: str = ""
    created_ns: int | None = None

    @property
    def enabled(self) -> bool:
        return self.status != "rejected"

    @property
    def is_amplitude(self) -> bool:
        """Marks where an amplitude or the end of the coda was read, and is no onset."""
        return _NO_ONSET.fullmatch(self.phase) is not None

    @property
    def unchecked(self) -> bool:
        """Made by a program, and not yet accepted or rejected by anyone."""
        return self.automatic and self.status in (None, "preliminary") and not self.is_amplitude
