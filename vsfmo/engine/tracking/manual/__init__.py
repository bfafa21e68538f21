"""Tracks that a person has made or corrected.

In: a track file's rows, as annotations. Out: linked objects, with what the rows leave out measured.
Read annotations.py first.
"""
