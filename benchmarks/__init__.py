"""Measurements of accuracy, picture quality and speed. docs/benchmarks.md has the commands and the results."""
