"""The compiled search for fleets: ruin and recreate under annealing. It begins in `course`."""
