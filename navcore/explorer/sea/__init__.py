"""The explorer on real currents. Only a sea problem loads this package, and the ocean's with it."""
