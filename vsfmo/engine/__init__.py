"""The method itself: arrays in, frozen dataclasses out. Nothing here imports VapourSynth."""
