"""Times each kind of study against the fastest other way to get the same answer."""
