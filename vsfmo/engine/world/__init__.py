"""From the picture to metres: the court, the camera's pose, bounces and hits, and the flight between them.

In: a frame's luma, and the tracks of a window. Out: a `Pose`, and a `Flight` for each object.
Read trajectory.py first; court_search.py finds the pose that it is given.
"""
