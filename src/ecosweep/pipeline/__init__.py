"""From a config to a plan of keyed jobs, and what each of those jobs does."""
