"""Given rounds, moves by hand, pins, and comparing the results."""
