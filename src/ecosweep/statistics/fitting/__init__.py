"""Maximum likelihood of a path that is measured with independent errors."""
