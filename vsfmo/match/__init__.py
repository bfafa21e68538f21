"""What needs a whole recording: its analysis as tables, kept in the cache and in files, and its rallies.

In: video files and settings, or track files. Out: a `Match`. Read match.py first, then analysis.py and tables.py.
"""
