"""Measurements of navcore against its peers. `python -m benchmarks` runs those of speed."""
