"""The game as an editor sees it: where the rallies are, and where a camera operator would point.

In: every sighting of a ball in a match, or its places in a few seconds. Out: rallies, or a window on the picture.
Read finding.py first, which builds on strokes.py. framing.py stands alone.
"""
