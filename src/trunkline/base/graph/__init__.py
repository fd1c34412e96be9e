"""Adjacency lists, heaps, shortest paths, blocks and disjoint sets, as kernels on arrays."""
