"""Problems from YAML and flags; routes to files."""
