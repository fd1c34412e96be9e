"""OpenStreetMap data, as an extract or as others export it, in one vocabulary."""
