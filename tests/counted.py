"""Searches that end by a count, so that they are quick and the same on any machine."""

from gtsp_core import solve
from routing_app.planning.solving import by_method, searching


def count_searches(monkeypatch):
    """Only short ones for several vans. Other processes still search by the clock."""

    def by_count(problem, *arguments, time_limit, **options):
        if time_limit <= 2 and len(problem.vehicles) > 1:
            return solve(problem, *arguments, iterations=1000, threads=1, **options)
        return solve(problem, *arguments, time_limit=time_limit, **options)

    for module in (by_method, searching):
        monkeypatch.setattr(module, "solve", by_count)
