"""The report for a coach: the shots as a CSV, or as one page with their figures, maps and video.

In: a match's game, and the players' names. Out: one file. Read figures.py first, then writing.py.
"""
