"""Understand a file of currents, by the CF conventions, the usual names and its own geometry.

Each module answers one question about the file. `source` puts the answers together.
"""
