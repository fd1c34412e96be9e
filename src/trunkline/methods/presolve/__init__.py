"""Reductions that the engines share. Each shrinks an instance and keeps an optimum."""
