"""Runs presolve, bounds and plans in rounds, as `auto` and `exact`."""
