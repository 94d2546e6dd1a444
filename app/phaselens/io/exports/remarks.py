"""The remarks that a writer collects: why it left a pick out, and what it had to make up."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from phaselens.core.channels import ChannelId
from phaselens.core.events import Pick


def without_blank(channel: ChannelId) -> ChannelId:
    """Return the channel without the blank that SEISAN puts inside a code such as "S Z"."""
    return replace(channel, channel=channel.channel.replace(" ", "")) if " " in channel.channel else channel


@dataclass(slots=True)
class Remarks:
    """The messages that a writer collects for the user during one export.

    Attributes:
        sentences: Messages to show as they are.
        reasons: Why a pick may be missing from the file, by its id. Reading the file back shows whether it is.
    """

    sentences: list[str] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)

    def explain_if_missing(self, picks: Iterable[Pick], reason: str) -> None:
        """Set the reason to give for any of these picks that the file turns out to lack."""
        self.reasons |= {pick.id: reason for pick in picks}

    def picks_that_fit(self, picks: Iterable[Pick], station: int = 64, phase: int = 32, barred: str = "") -> list[Pick]:
        """Return the picks whose codes fit the format's columns, and hold nothing that would break a line apart.

        `station` and `phase` are the widths of those fields, and `barred` what else a station code may not hold.
        """
        fitting = []
        for pick in picks:
            codes = f"{without_blank(pick.channel)}{pick.phase}"
            is_plain = codes.isascii() and codes.isprintable() and not set(codes) & set(' "#,$\\')
            is_plain &= pick.phase[:1] not in ("'", "*") and pick.channel.station[:1] not in ("", "*", "!", "(")
            is_plain &= not set(pick.channel.station) & set(barred)
            if is_plain and len(pick.channel.station) <= station and len(pick.phase) <= phase:
                fitting.append(pick)
            else:
                self.reasons[pick.id] = "such a name does not fit"
        return fitting
