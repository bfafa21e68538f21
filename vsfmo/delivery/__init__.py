"""Files in and out: video and track files become clips, and clips become files.

encoding/ and tracks/ use sources/ and system/, and jobs/ and review/ use all those. Read demo.py for one whole job.
"""
