"""Opening video files.

In: a path. Out: a `Source`: a clip of constant format and rate, and what else the file holds. Several make a
`Footage`. Read source.py first, then footage.py.
"""
