"""Steiner trees and forests: with a proven ratio, and by an exact search."""
