"""The Review tab: coverage, and proposals."""
