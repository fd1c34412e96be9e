"""Limits and two tiers: the listed cases beside two peers, and generated towns of any size."""
