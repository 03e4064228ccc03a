"""The exact methods. Each has `solve(problem, run, start) -> Outcome`."""
