"""Turning Python functions into machine code, with numba. All use of its private interface is in here.

In: functions, and the types that they are called with. Out: kernels, which are kept on disk for later runs.
Read jit.py first, then cache.py and warming.py.
"""
