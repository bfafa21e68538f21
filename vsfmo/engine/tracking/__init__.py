"""Deciding which candidates are balls, and following them from frame to frame.

In: the candidates of a window of frames, or a person's marks. Out: one frame's `FastObject`s, with their links.
Read verdict.py first, then streaks.py, sift.py and settle.py, which run in that order.
"""
