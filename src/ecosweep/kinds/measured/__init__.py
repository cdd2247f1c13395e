"""What the kinds that read a table of measurements share."""
