"""Scenes with known truth, for the demo, the tests, the benchmarks and training.

A frame is the sum of sub-frame instants. Nothing here uses the engine, so the engine can be checked against it.
"""
