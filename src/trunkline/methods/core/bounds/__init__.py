"""Lower bounds on the core problem."""
