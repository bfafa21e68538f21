"""Making programmes of a match: replays, reels, and cut lists for an editor's timeline.

In: an analysed clip. Out: which parts of it are shown and how fast, as a clip with the passages of its sound.
Read replay.py first, then reel.py. timeline.py has what all the cut lists share.
"""
