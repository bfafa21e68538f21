"""The second step of tracking: which tracks are balls in flight, and over which frames.

In: links. Out: the accepted segments of tracks.
Read verdict.py first.
"""
