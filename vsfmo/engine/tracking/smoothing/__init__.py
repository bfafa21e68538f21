"""The last step of tracking: what a whole track knows better than one frame's fit does.

In: the streaks of a window of frames. Out: one frame's OBJECT records.
Read rescore.py first, then smooth.py.
"""
