"""The method itself: arrays in, frozen dataclasses out. Nothing here imports VapourSynth.

Each package is a stage and imports only those before it: model, scene, search, fitting, tracking, appearance,
slow_motion, graphics. Read model/formation.py first.
"""
