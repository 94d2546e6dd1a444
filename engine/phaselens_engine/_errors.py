"""The one error that the engine raises for bad input."""


class EngineError(ValueError):
    """A model, phase name, depth or distance that cannot be used. The message names the cause."""
