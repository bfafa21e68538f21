"""The stages that draw. Each names the frames that it needs, calls the engine, and writes pixels.

In: analysed clips and checked settings. Out: new pictures.
Read graphics.py first, then retime.py.
"""
