"""What floelink raises."""


class Error(Exception):
    """Any failure of floelink's."""


class ArgumentError(Error, ValueError):
    """A call was given a value that it cannot take."""


class CaseError(Error, ValueError):
    """The case is malformed, or asks for something impossible."""


class FileError(Error, OSError):
    """A file cannot be read or written, or does not hold what is needed."""


class UnstableError(Error, RuntimeError):
    """The step is too long, or the run blew up. After a blow-up, restore or rewind."""


class FloelinkWarning(UserWarning):
    """Something that may make the results other than you expect."""
