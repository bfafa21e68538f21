"""Taking a ball out of its frame.

In: objects, and the pixels of the frames around. Out: the background, written over each streak.
Read erase.py first.
"""
