"""Measuring one streak to a fraction of a pixel.

In: a rough `Shape`, and the frames around it. Out: a `Fit` of path, radius and colour, with its quality.
Read shape.py first, then fit.py.
"""
