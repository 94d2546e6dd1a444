"""The exceptions for errors that the user can correct, and the formatting of error messages."""

import re


class InputError(ValueError):
    """A file, option or value that cannot be used. The message says what is wrong, where, and what to do."""


class PreconditionError(Exception):
    """The data are not sufficient for the operation, as when an event has no origin. The message says why, and nothing
    is changed."""


def error_reason(error: BaseException) -> str:
    """Return one line on why something failed, for an error that may come from any library."""
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    return " ".join(text.split())[:300] or type(error).__name__


def error_sentence(error: BaseException) -> str:
    """Return an error's message capitalised, unless it begins with the name of a file."""
    text = str(error)
    return text if re.match(r"\S*(\.\w|/)", text) else text[:1].upper() + text[1:]
