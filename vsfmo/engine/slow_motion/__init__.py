"""Taking a ball out of its frames, and drawing it at any instant between them.

In: objects with their appearance, and pictures. Out: pixels, and the objects of the new frames.
Read inbetween.py first.
"""
