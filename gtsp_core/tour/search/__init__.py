"""The compiled search for one tour."""
