"""The exact search for a Steiner tree."""
