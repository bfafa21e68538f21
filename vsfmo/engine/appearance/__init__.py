"""What an object looks like without its blur.

In: a track's objects and their frames. Out: each one's colour, texture, outline and spin.
Read choice.py first.
"""
