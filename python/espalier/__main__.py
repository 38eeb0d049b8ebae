"""Runs the espalier command that the package carries."""

import os
import subprocess
import sys

from ._command import binary


def main() -> None:
    command = [binary(), *sys.argv[1:]]
    if os.name == "nt":  # where exec returns at once
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
