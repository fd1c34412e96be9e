"""Local search and enumeration of trees with tariffs."""
