"""What the lower bounds share: dual ascent, its proof, and the parts of a primal-dual step."""
