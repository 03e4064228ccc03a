"""The forms for an area: its map, its settings and its road rules."""
