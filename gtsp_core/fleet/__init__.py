"""A fleet: its problem, scorer and reasons, the choice of method, and the search."""
