"""A bound for large networks, from cutting each pair in two at a separator."""
