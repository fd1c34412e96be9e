"""Reductions of the core problem that keep an optimum."""
