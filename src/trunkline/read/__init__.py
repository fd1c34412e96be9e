"""Readers: files, frames, graphs and arrays in, checked problems and plans out."""
