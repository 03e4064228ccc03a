"""The lanes and turns that the tags, restrictions and closures leave to a van."""
