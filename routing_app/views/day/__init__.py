"""The pages on which a depot runs its day: the week, the board, and the records."""
