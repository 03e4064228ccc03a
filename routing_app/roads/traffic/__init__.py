"""Drive times by day and hour: the profile, its use on a map, and learning it from tracks."""
