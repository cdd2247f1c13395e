"""Methods for dynamical systems: a model and arrays go in, and arrays come out."""
