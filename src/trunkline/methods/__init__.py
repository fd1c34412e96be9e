"""The algorithms: each takes an instance and returns an outcome."""
