"""Where a van stands at a box or a depot."""
