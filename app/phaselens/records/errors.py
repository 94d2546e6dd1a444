"""The errors that the user can put right."""


class InputError(ValueError):
    """The message says what is wrong, where, and what to do."""


class CannotError(Exception):
    """An action does not apply just now. The message says why, and the review is as it was."""


def reason(error: BaseException) -> str:
    """One line on why something failed, for an error that may come from any library."""
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    return " ".join(text.split())[:300] or type(error).__name__
