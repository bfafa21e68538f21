"""A match for other programs: a plot, a compositor's keyframes, and a scene in metres.

In: the rows of a track file. Out: files. Read keyframes.py first.
"""
