"""The third step of tracking: each accepted track's streak in one frame, also where no candidate shows it.

In: segments, and the pixels around the frame. Out: STREAK records.
Read streaks.py first, then recover.py.
"""
