"""The exceptions that the package raises on purpose."""

__all__ = ["InputError", "KLPError", "LimitError", "MissingExtraError"]


class KLPError(Exception):
    """The root of the package's exceptions."""


class InputError(KLPError, ValueError):
    """An argument or a file breaks a rule. The command line exits 2."""


class LimitError(KLPError):
    """The input is valid, but past a limit of size, time or memory. The command line exits 3."""


class MissingExtraError(KLPError, ImportError):
    """An optional dependency is not installed. The command line exits 2."""
