"""All that is not the ball: the camera, the light, cuts, repeats and the background.

In: pictures. Out: a thumbnail and a `Camera` for each, registered `View`s of its neighbours, and background plates.
Read timeline.py first, then registration.py and frame_window.py.
"""
