"""Instances as bare arrays, and the evaluators that route and price a plan."""
