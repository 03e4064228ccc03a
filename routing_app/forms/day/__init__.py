"""The forms of the week, the drivers and the records."""
