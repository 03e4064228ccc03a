"""An engine for the generalized travelling salesman problem."""
