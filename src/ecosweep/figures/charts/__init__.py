"""The user's own figures, from `plot.figures`."""
