"""The paper's examples and algorithm, the replication, and what the notebooks call."""
