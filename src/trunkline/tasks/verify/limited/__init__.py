"""Checks a plan of format 3 against the model's own words. It shares no code with the engine."""
