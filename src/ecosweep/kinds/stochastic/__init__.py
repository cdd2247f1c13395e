"""What the kinds with random paths share. It is not a kind itself."""
