"""What a path does in the long run. Each verdict is a test of its definition."""
