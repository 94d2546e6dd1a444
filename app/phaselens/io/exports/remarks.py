"""What a writer has to say: why it left a pick out, and what it had to make up."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from phaselens.core.channels import ChannelId
from phaselens.core.events.picks import Pick


def compact(channel: ChannelId) -> ChannelId:
    """Return the channel without the blank that SEISAN puts inside a code such as "S Z"."""
    return replace(channel, channel=channel.channel.replace(" ", "")) if " " in channel.channel else channel


@dataclass(slots=True)
class Remarks:
    sentences: list[str] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    """By the id of a pick that is not written. Whether it is missing is found by reading the file back."""

    def that_fit(self, picks: Iterable[Pick], station: int = 64, phase: int = 32, barred: str = "") -> list[Pick]:
        """Return the picks whose codes fit the format's columns, and hold nothing that would break a line apart.

        `station` and `phase` are the widths of those fields, and `barred` what else a code may not hold.
        """
        fitting = []
        for pick in picks:
            codes = f"{compact(pick.channel)}{pick.phase}"
            is_plain = codes.isascii() and codes.isprintable() and not set(codes) & set(' "#,$\\')
            is_plain &= pick.phase[:1] not in ("'", "*") and pick.channel.station[:1] not in ("", "*", "!", "(")
            is_plain &= not set(pick.channel.station) & set(barred)
            if is_plain and len(pick.channel.station) <= station and len(pick.phase) <= phase:
                fitting.append(pick)
            else:
                self.reasons[pick.id] = "such a name does not fit"
        return fitting
