"""Graphs: NetworkX, GraphML, GML, STP and SNDlib."""
