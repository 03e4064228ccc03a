"""The small problems, for the methods that solve LPs."""

from tests.exact.small_problems import KINDS, solved_problems


def lp_problems(count, *, closed=True):
    """Few have huge costs, as those are settled by long branching."""
    huge = list(KINDS).index("large")
    solved = solved_problems(count, closed=closed)
    return [each for each in solved if each[0] % len(KINDS) != huge or each[0] < 36]
