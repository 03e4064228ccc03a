"""A day of several depots: split into groups that share no box, planned apart, and joined."""
