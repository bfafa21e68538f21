"""What every job needs from the operating system.

In: paths and command lines. Out: files that appear whole, child processes that end with their job, and errors as one
sentence. Read files.py first.
"""
