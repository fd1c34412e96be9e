"""A plan as rows: JSON, CSV and GraphML."""
