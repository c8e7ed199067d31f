"""Check a route by means that share nothing with the search."""
