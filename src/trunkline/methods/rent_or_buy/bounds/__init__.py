"""Lower bounds: relaxations, their proofs, and branch and bound."""
