"""Local search for cheaper plans."""
