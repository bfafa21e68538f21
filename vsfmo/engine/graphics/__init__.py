"""Highlight's drawing.

In: the tracks around a frame, and a `StyleOptions`. Out: paint on a picture, or a fill and a key.
Read styles.py first.
"""
