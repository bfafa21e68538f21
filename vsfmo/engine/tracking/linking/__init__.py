"""The first step of tracking: which candidates in neighbouring frames are the same thing.

In: the candidates of a window of frames. Out: links, and the tracks that they make over gaps.
Read links.py first, then assembly.py.
"""
