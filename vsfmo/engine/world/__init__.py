"""From the picture to metres: the sports, a ball's path as samples and turns, the players beside it, and arcs in space.

In: the tracks and the people of a window, and a `Pose`. Out: the fit of a run of arcs.
Read rallies.py first, then turns.py and arcs.py.
"""
