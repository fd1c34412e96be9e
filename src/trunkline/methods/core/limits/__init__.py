"""What limits and tiers add to the core: plans and bounds that see whole routes and loads."""
