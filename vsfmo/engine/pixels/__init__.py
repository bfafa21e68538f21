"""Reading and writing pixels in any format.

In: a frame's planes and colour tags. Out: linear light at chosen pixels, and paint on them.
Read picture.py first, then samples.py and painting.py.
"""
