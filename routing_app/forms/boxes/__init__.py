"""The forms for boxes: one at a time, many at once, and from a file."""
