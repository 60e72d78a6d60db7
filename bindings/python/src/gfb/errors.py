"""The exceptions that stand for the library's statuses."""


class Error(Exception):
    """Any failure of gfb."""


class ArgumentError(Error, ValueError):
    """An argument is invalid."""


class OutOfMemoryError(Error, MemoryError):
    """An allocation failed. Every object still works."""


class LimitError(Error, ValueError):
    """The input is above one of the library's limits."""


class FileError(Error, OSError):
    """A file cannot be read or written, or breaks its format."""


class CorruptError(Error, ValueError):
    """Stored bytes are cut, altered or not gfb's."""


class VersionError(Error, ValueError):
    """Stored bytes come from a newer release."""


class MismatchError(Error, ValueError):
    """Stored bytes belong to another mesh, type, series or step."""
