"""Finds and runs the espalier command."""

import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Optional, Union

from ._errors import Error, split_messages, warn

Option = Union[None, bool, int, float, str, "os.PathLike[str]", Sequence[str]]


def binary() -> str:
    """Returns $ESPALIER, or the command in this package, or the one on the path."""
    carried = Path(__file__).parent / "bin" / ("espalier.exe" if os.name == "nt" else "espalier")
    found = os.environ.get("ESPALIER") or (str(carried) if carried.exists() else shutil.which("espalier"))
    if found is None:
        raise Error("the espalier command was not found; install the wheel, or set ESPALIER to its path")
    return found


def spelt(options: Mapping[str, Option]) -> dict[str, str]:
    """Returns options as the names and values of flags. Those that are None are left out."""
    # A word of Python's own is written with an underscore after it, as in from_.
    return {name.rstrip("_").replace("_", "-"): _spell(value) for name, value in options.items() if value is not None}


def _spell(value: Option) -> str:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, (list, tuple)):
        return ",".join('"' + word.replace('"', '""') + '"' for word in value)
    return str(value)


def flags(options: Mapping[str, Option]) -> list[str]:
    return [f"--{name}={value}" for name, value in spelt(options).items()]


def run(command: str, *files: Union[str, "os.PathLike[str]"], stdin: Optional[str] = None, **options: Option) -> str:
    """Runs any command, such as "convert" or "experiment wer", with a keyword for each flag. Returns what it prints."""
    arguments = [binary(), *command.split(), *flags(options), "--", *(os.fspath(file) for file in files)]
    done = subprocess.run(arguments, input=(stdin or "").encode(), capture_output=True, check=False)
    found, message = split_messages(done.stderr)
    warn(found)
    if done.returncode not in (0, 1):  # 1 is only a verdict of check
        raise Error(message)
    return done.stdout.decode()


def picture(source: str) -> Optional[str]:
    """Returns an SVG for a notebook, or None if that needs Graphviz and there is none."""
    try:
        return run("draw", "-", stdin=source, to="svg")
    except Error:
        return None
