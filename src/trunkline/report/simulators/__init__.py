"""A plan as a network of pandapower or of pandapipes, which run the load flow."""
