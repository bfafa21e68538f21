"""What all stages share: how a streak forms, and the types for objects, pictures, colours and maps.

In: a frame's planes, or an object's path and look. Out: linear light at chosen pixels.
Read formation.py first, then objects.py and records.py, which is the same for kernels.
"""
