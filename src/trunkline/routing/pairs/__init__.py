"""The instance and the evaluator for traffic between pairs."""
