"""The method itself, on arrays. Nothing here imports VapourSynth.

Each package has one subject, and imports only those before it: compiler, maths, pixels, objects, formation, scene,
search, fitting, tracking, appearance, world, interpolation, removal, slow_motion and graphics.
Read formation/matte.py first. docs/glossary.md explains the few words that are the project's own.
"""
