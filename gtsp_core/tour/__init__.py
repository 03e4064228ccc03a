"""One tour: its problem and scorer, the choice of method, and the search."""
