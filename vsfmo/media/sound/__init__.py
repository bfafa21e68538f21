"""Editing sound that has been decoded.

In: files of bare samples. Out: the same cut together, slowed, or mixed with music at a loudness.
Read passages.py first.
"""
