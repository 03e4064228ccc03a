"""What the search adds for a working day. A problem without its rules compiles none of it."""
