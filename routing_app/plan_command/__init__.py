"""`postround plan`: from a map and a box list to a plan's files, with no database."""

from routing_app.plan_command.running import main

__all__ = ["main"]
