"""The one exception for bad input."""


class InputError(ValueError):
    """A map, box, depot or van cannot be used. The message names the cause, for the user."""
