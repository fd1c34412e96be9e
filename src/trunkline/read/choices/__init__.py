"""What a plan may choose: optional sites, candidate sources and facilities."""
