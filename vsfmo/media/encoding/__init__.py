"""Writing video files with ffmpeg.

In: a clip or a script, and a `Job`. Out: a file with its tags, sound and timecode. Read encode.py first.
"""
