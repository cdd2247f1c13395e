"""Whether a measured series cycles, at what period, and what it says of a model."""
