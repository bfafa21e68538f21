"""Opening video files.

In: a path. Out: a `Source`: a clip of constant format and rate, and what else the file holds. Read source.py first.
"""
