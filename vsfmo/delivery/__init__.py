"""Files in and out: video and track files become clips, and clips become files.

encoding/ and tracks/ use sources/ and system/. Read demo.py for one whole job.
"""
