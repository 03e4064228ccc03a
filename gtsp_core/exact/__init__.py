"""The exact methods, each with `solve(problem, run, start) -> Outcome`, and bounds for fleets."""
