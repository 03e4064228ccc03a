"""What the commands share: their messages and exit statuses."""

import sys
from collections.abc import Callable

from routing_app.roads import InputError

_BAD_INPUT = 2
_INTERRUPTED = 130


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def exit_status(command: str, product: str, run: Callable[[], None]) -> int:
    """Runs a command that writes a `product`, such as a plan, and tells what stopped it."""
    try:
        run()
    except SystemExit as stop:  # From argparse, which has said why.
        return _BAD_INPUT if stop.code else 0
    except InputError as error:
        for line in str(error).splitlines():
            say(f"postround {command}: {line}")
        return _BAD_INPUT
    except KeyboardInterrupt:
        say(f"Stopped. No {product} was written.")
        return _INTERRUPTED
    return 0
