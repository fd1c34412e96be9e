"""The instance and the evaluator for sites with a source."""
