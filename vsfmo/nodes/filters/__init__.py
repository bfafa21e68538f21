"""One file for each public filter: it checks the arguments and chains the stages.

In: a clip and a user's arguments. Out: a clip. Read detect.py first.
"""
