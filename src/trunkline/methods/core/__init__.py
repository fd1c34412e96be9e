"""`auto` and `exact` for the core problem: all prices and choices beyond rent-or-buy."""
