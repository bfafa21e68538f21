"""The paper's image formation model: how a moving object and its background make a streak.

In: an object's path and surface. Out: its matte and its colour at chosen pixels.
Read matte.py first.
"""
