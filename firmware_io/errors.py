"""The error that bad input raises, in this package and in gmfield."""


class InputError(ValueError):
    """Input that cannot be used. The message says where, what was found and what to do."""
