"""Making programmes of a match: replays and reels.

In: a match and its rallies. Out: which parts of it are shown and how fast, as a clip with the passages of its sound.
Read replay.py first, then reel.py.
"""
