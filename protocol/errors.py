"""The one family of errors that a user is meant to read."""


class BattutaError(Exception):
    """Bad input or an unusable resource. The message is one line that names the cause."""
