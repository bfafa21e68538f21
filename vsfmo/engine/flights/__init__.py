"""What happened to a ball: the one stage that owns its bounces and hits, and says which numbers are sure.

In: the tracks and the people of a window, and a `Pose`. Out: a `Flight` for each object.
Read trajectory.py first, then events.py, accounts.py and readings.py.
"""
