"""Arithmetic that knows nothing of video: array types, affine maps, small networks, and what NumPy has, for kernels.

In: arrays. Out: arrays.
Read arrays.py first.
"""
