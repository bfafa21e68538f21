"""Sharing one command among processes and machines, in ranges of frames that outlive a crash.

In: a `Request` or an `Order`. Out: the same file, or the same tracks, as from one process.
Read ranges.py first; worker.py is what runs elsewhere, and cluster.py gets it there.
"""
