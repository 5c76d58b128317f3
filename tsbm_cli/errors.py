"""The error that users see."""


class InputError(ValueError):
    """Bad input or usage. The message says what is wrong, where, and what to type next."""
