"""The HTML report, and the table that a notebook shows."""
