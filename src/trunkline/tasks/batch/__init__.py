"""`batch`: a table of scenarios, solved into a folder."""
