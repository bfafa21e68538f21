"""The commands as functions with typed options. The command line is a shell over them.

In: a match or its files, an output's name, and options. Out: that output.
Read videos.py first, then running.py, which has what all of them do first, and options.py.
"""
