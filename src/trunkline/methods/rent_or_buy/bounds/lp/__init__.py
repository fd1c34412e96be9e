"""First-order steps on the LP, for groups of eight sites at once."""
