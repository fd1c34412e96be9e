"""Runs presolve, bounds and plans in rounds."""
