#!/usr/bin/env python3
"""Django's commands for this checkout. An installed copy has them as `postround manage`."""

import sys

from routing_app.commands.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
