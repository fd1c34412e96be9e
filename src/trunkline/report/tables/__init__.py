"""A plan as rows: JSON and CSV."""
