"""Drawing a ball at any instant between two frames.

In: objects with their appearance, and pictures. Out: pixels, and the objects of the new frames.
Read inbetween.py first.
"""
