"""The core problem, into which sizes, digging and all choices are translated."""
