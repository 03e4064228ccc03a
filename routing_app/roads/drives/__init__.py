"""The drives between pickups: their times, paths and directions."""
