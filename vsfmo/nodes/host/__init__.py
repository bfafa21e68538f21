"""The plumbing between VapourSynth and the engine, which knows nothing of any one filter.

In: frames, props and arguments as the host gives them. Out: the engine's types, and back.
Read windows.py first, then props.py.
"""
