"""The picture between two frames, with effort spent only where things move.

In: two ball-free frames, the one before and the one after them, and the camera's motion. Out: pixels.
Read motion.py first, which measures a pair once, and then picture_between.py, which draws any instant of it.
"""
