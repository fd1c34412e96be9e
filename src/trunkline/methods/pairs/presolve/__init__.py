"""Reductions that shrink an instance and keep an optimum."""
