"""The core problem with limits and tiers: its instance, and the evaluator that sizes a plan."""
