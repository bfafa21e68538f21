"""Video and sound in and out: files become clips, and clips become files.

encoding/ uses sources/, and both use system/.
"""
