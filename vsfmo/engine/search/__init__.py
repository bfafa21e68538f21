"""Looking through one frame for what may be a ball.

In: a thumbnail and its registered neighbours. Out: CANDIDATE rows, each with its log odds.
Read candidates.py first.
"""
