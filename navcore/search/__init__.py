"""Find the extremals: `solver` is the door, `results` what comes back, `engine` the work."""
