"""The error that the outside raises."""


class TransportError(Exception):
    """A port, address or packet that cannot be used. The message is one line that names it and the cause."""
