"""The word on whole tracks, in plain Python: which are balls, and which of those are in play.

In: the objects of a few seconds, and the picture around those in doubt. Out: for each, whether it stays and is in play.
Read tracks.py first, then only_balls.py with attachment.py, and in_play.py.
"""
