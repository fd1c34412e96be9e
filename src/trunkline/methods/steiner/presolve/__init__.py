"""Reductions that hold only where a link costs the same at every flow."""
