"""Plans, boxes and vans as files."""
