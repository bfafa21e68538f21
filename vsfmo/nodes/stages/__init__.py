"""The steps behind the filters. Each names the frames that it needs, calls the engine, and writes the result.

In: clips and checked settings. Out: clips, many of which carry only props. Read sketches.py first, then search.py.
"""
