"""`postround plan`: from a map and a box list to a plan's files, with no database."""

from collections.abc import Sequence

from routing_app.commands.processes import collecting_seldom, second_process


def main(argv: Sequence[str]) -> int:
    """Run the command on the arguments after `plan`, and return its exit status."""
    with second_process(argv) as process, collecting_seldom():
        # Only now, so that the two processes do their imports side by side.
        from routing_app.commands.running import PLAN, run_command

        return run_command(PLAN, argv, process)
