"""Drawings: where nodes lie, how links look, and PNG and SVG files."""
