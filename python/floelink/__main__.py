"""The `floelink` command."""

import signal
import sys

from ._native import command


def main() -> int:
    # Python's own handler would wait until the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command(["floelink", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
