"""Steiner trees and forests with a proven ratio."""
