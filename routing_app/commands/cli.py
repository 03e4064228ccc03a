"""The `postround` command. Each subcommand imports only what it needs: `plan` needs no Django."""

import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

USAGE = """\
usage: postround COMMAND [ARGUMENTS]

Plans the rounds of the vans that empty post boxes.

commands:
  serve        run the web app and its worker
  plan         plan from files, with no database
  retime       propose posted times that need cheaper rounds
  learn        learn drive times and luck from scans or GPS tracks
  worker       run queued jobs, on this machine or another
  queue-plans  queue a plan for every area and weekday
  backup       write the database and maps to one file
  restore      put a backup in place
  manage       run one of Django's commands, such as changepassword

`postround COMMAND --help` describes each. `postround --version` prints the version."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand and return the exit status."""
    match list(sys.argv[1:] if argv is None else argv):
        case ["plan", *arguments]:
            from routing_app.commands import plan

            return plan.main(arguments)
        case ["retime", *arguments]:
            from routing_app.commands import retime

            return retime.main(arguments)
        case ["learn", *arguments]:
            from routing_app.commands import learn

            return learn.main(arguments)
        case ["serve" | "worker" | "queue-plans" | "backup" | "restore" as command, *arguments]:
            return _run_django(["postround", command.replace("-", "_"), *arguments])
        case ["manage", *arguments]:
            return _run_django(["postround manage", *arguments])
        case ["-h" | "--help"]:
            print(USAGE)
            return 0
        case ["--version"]:
            print("postround", version("postround"))
            return 0
        case [unknown, *_]:
            print(f"postround: there is no command '{unknown}'\n", file=sys.stderr)
    print(USAGE, file=sys.stderr)
    return 2


def _run_django(argv: list[str]) -> int:
    from django.core.management import execute_from_command_line

    # Not setdefault: a variable left over from another project must not redirect this command.
    os.environ["DJANGO_SETTINGS_MODULE"] = "routing_app.settings"
    execute_from_command_line(argv)
    return 0
