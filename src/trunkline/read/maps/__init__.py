"""Streets and sites on the ground. These modules need the extra `maps`."""
