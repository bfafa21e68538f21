"""The two pages that a browser opens from disk: the review, and the report.

In: a match. Out: files that need no server. Read proxy.py first, which writes the video of both.
"""
