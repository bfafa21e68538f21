"""The people in the picture: where they are, their outline, and who of them is playing.

In: a few frames a second, and the pose network. Out: a table of people for every frame, or one person's matte.
Read network.py first, then finding.py and carrying.py. matte.py and playing.py stand alone.
"""
