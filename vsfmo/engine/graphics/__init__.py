"""Highlight's drawing.

In: a `ShownTrack` and a `Look`. Out: `Stamp`s to paint on a picture, or a fill and a key.
Read styles.py first.
"""
