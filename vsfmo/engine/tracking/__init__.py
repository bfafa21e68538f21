"""Deciding which candidates are balls, and following them from frame to frame.

In: the candidates of a window of frames, or a person's annotations. Out: one frame's objects, with their links.
The steps are linking/, judging/, recovery/ and smoothing/, in that order. manual/ stands in for all four.
"""
