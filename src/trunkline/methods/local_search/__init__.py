"""The moves on a tree by which all engines look for cheaper plans."""
