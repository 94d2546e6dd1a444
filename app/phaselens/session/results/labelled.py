"""The `LabelledValue` type, and the wording that all results share."""

from dataclasses import dataclass, replace

from phaselens.core.events import Magnitude, Mechanism, Origin
from phaselens.core.events.out_of_date import OutOfDate

UNKNOWN = "–"
OUT_OF_DATE = "out of date"


@dataclass(frozen=True, slots=True)
class LabelledValue:
    """One value of a result, as it is shown.

    Attributes:
        label: What the value is.
        text: The value with its unit.
        error: Its error, which is shown after it.
        note: The change from the result before, or a warning of a few words, which is shown beneath it.
        tooltip: Sentences that say what the value means, and give its details.
        is_flagged: Whether the value is out of date or poorly constrained.
        panel: The key of the panel that a click on it opens.
        drop_order: Where there is too little room, the values with the highest are left out first; 0 never is.
    """

    label: str
    text: str
    error: str = ""
    note: str = ""
    tooltip: tuple[str, ...] = ()
    is_flagged: bool = False
    panel: str = ""
    drop_order: int = 0

    def __str__(self) -> str:
        return " ".join(filter(None, (f"{self.label}:", self.text, self.error, self.note and f"({self.note})")))


def with_minus_signs(numbers: str) -> str:
    """Return a text of numbers with a true minus sign for each hyphen."""
    return numbers.replace("-", "−")


def standard_error_text(error: float) -> str:
    """Format a magnitude's standard error, marked so that it is not taken for a 90% error like the origin's."""
    return f"± {error:.2f} (1σ)"


def sentences(*texts: str) -> tuple[str, ...]:
    """Return the texts that are not empty, each once."""
    return tuple(dict.fromkeys(filter(None, texts)))


def flagged_if_out_of_date(value: LabelledValue, stale: OutOfDate | None) -> LabelledValue:
    """Return a value that is marked as out of date, with the reason in its tooltip, if there is such a reason."""
    return replace(value, note=OUT_OF_DATE, tooltip=(str(stale), *value.tooltip), is_flagged=True) if stale else value


def input_file_text(result: Origin | Magnitude | Mechanism) -> str:
    """Return the words that say that a result is from the input file, with its agency or else its author."""
    agency = result.imported.agency if result.imported else ""
    who = f"agency {agency}" if agency else result.author and f"author {result.author}"
    return f"from the input file ({who})" if who else "from the input file"
