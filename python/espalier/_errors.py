"""What can go wrong."""

import warnings
from collections.abc import Iterable


class Error(Exception):
    """A faulty grammar, input or option, with the command's message."""


class LimitError(Error):
    """A limit of work, time or memory, in a call that has no result to report it in."""


class InputWarning(UserWarning):
    """What the command would print as a warning about a model or an input."""


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=4)


def split_messages(stderr: bytes) -> tuple[list[str], str]:
    """Returns the warnings that the command printed, and all the rest."""
    prefix = "espalier: warning: "
    lines = stderr.decode(errors="replace").splitlines()
    found = [line.removeprefix(prefix) for line in lines if line.startswith(prefix)]
    rest = [line.removeprefix("espalier: ") for line in lines if not line.startswith((prefix, "See '"))]
    return found, "\n".join(rest)
