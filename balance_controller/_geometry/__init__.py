"""The compiled geometry of contacts."""
