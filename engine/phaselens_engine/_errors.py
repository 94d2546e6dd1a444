"""The one error that the engine raises for bad input."""


class EngineError(ValueError):
    """A model, phase name, depth or distance that cannot be used. The message names the cause.

    Examples:
        >>> from phaselens_engine import load_model
        >>> try:
        ...     load_model().arrivals(10, [200])
        ... except EngineError as error:
        ...     print(error)
        a distance must be from 0 to 180°, not 200
    """
