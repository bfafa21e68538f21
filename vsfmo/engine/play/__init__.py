"""The game as an editor sees it: where the rallies are, and where a camera operator would point.

In: every sighting of a ball in a match, and its people. Out: rallies and shots, or a window on the picture.
Read finding.py first, which builds on strokes.py. For the window, read attention.py and then framing.py.
"""
