"""What a writer has to say: why it left a pick out, and what it had to make up."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from phaselens.records.picks import Pick


@dataclass(slots=True)
class Remarks:
    sentences: list[str] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    """By the id of a pick that is not written. Whether it is missing is found by reading the file back."""

    def that_fit(self, picks: Iterable[Pick], station: int = 64, phase: int = 32) -> list[Pick]:
        """Those whose codes fit the format's columns, and hold nothing that would break a line apart."""
        fitting = []
        for pick in picks:
            codes = f"{pick.channel}{pick.phase}"
            is_plain = codes.isascii() and codes.isprintable() and not set(codes) & set(' "#,$\\')
            is_plain &= pick.phase[:1] not in ("'", "*") and pick.channel.station[:1] not in ("", "*", "!", "(")
            if is_plain and len(pick.channel.station) <= station and len(pick.phase) <= phase:
                fitting.append(pick)
            else:
                self.reasons[pick.id] = "such a name does not fit"
        return fitting
