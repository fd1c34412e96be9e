"""From a problem to an instance, and from an outcome back to a plan."""
