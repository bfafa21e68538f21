"""Making programmes of a match: replays and reels.

In: a match and its rallies. Out: an edit, as a clip with the passages of its sound, or as a timeline with its files.
Read reel.py first, then cutting.py and rendering.py.
"""
