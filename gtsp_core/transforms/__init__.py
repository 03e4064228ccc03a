"""Turning one kind of problem into another, and its answer back."""
