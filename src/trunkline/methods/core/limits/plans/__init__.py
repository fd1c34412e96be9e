"""Plans within limits, by annealing that may pass through plans which break them."""
