"""One tour: its problem and scorer, the choice of method, a first bound, and the search."""
