"""What every package shares: errors, tables, safe writing, and the calls that reach upward."""
