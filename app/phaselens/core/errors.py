"""The errors that the user can put right."""

import re


class InputError(ValueError):
    """The message says what is wrong, where, and what to do."""


class PreconditionError(Exception):
    """An action does not apply just now. The message says why, and the review is as it was."""


def reason(error: BaseException) -> str:
    """One line on why something failed, for an error that may come from any library."""
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    return " ".join(text.split())[:300] or type(error).__name__


def sentence(error: BaseException) -> str:
    """With a capital, unless it begins with the name of a file."""
    text = str(error)
    return text if re.match(r"\S*(\.\w|/)", text) else text[:1].upper() + text[1:]
