"""Which kernels each filter can come to call, so that they are compiled before its first frame and no render pauses.

In: the names of the steps in a graph. Out: their kernels in the cache.
Read readiness.py first, then catalogue.py.
"""
