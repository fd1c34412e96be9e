"""The public classes, and the functions that read and write them."""
