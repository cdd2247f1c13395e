"""The claims, and the page that shows all results."""
