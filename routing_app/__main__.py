"""`python -m routing_app` is `postround`. The server starts its worker this way."""

import sys

from routing_app.commands.cli import main

sys.exit(main())
