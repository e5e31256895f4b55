"""The command line. Exit status: 0 fine; 1 a claim failed or the data disagree; 2 bad input, or any other failure.

Libraries are imported only once `main` can catch their failures, and the numerics only by the command that runs, so that
`--help` and `--version` load none of them.
"""

import sys

from .status import FAILED, settle_exit_status, status_of


def main(arguments: list[str] | None = None) -> None:
    owns_the_process = arguments is None
    if owns_the_process:
        settle_exit_status(FAILED)
    words = sys.argv[1:] if arguments is None else arguments
    status = status_of(lambda: _run(arguments), command=words[0] if words else "")
    if owns_the_process:
        settle_exit_status(status)
    sys.exit(status)


def _run(arguments: list[str] | None) -> None:
    from .commands import run

    run(arguments)
