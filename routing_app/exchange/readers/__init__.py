"""From a table to boxes, vans or rounds."""
