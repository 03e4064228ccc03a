"""The compiled search for one tour. It begins in `restarts`."""
