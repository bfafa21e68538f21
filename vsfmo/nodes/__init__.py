"""The VapourSynth side: clips in, clips out, with the engine called on bounded windows of frames.

filters/ uses stages/, which uses host/. Read filters/detect.py first.
"""
