"""The error for a state that a property model does not cover."""


class PropertyError(ValueError):
    """A fluid has no state with the given properties, or its model does not reach that far."""
