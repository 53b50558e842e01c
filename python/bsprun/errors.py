"""What the package raises, and how it warns."""
import inspect
import warnings


class InputError(ValueError):
    """The job or the dataset is wrong."""


class CompileError(InputError):
    """A plugin's source does not compile. The message has the compiler's errors."""


class RunError(RuntimeError):
    """The run failed, or could not start."""


class BsprunWarning(UserWarning):
    """The run goes on, but perhaps not as it was meant."""


def warn(text: str) -> None:
    """The warning points at the caller's line, however deep in the package it arises."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, BsprunWarning, stacklevel=level)
