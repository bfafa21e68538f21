"""The stages that measure. Each names the frames that it needs, calls the engine, and writes props.

In: clips and checked settings. Out: clips, many of which carry only props.
Read thumbnails.py first, then search.py.
"""
