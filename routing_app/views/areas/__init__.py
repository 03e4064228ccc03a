"""An area's own pages: its overview, settings, map and road rules."""
