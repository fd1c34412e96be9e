"""The LP of a Steiner problem by directed cuts, which the simplex method solves exactly."""
