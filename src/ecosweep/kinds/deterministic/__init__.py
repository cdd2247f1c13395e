"""What `trajectories` and `orbits` share. It is not a kind itself."""
