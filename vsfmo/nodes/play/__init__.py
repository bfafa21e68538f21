"""The stages that follow the game: the court, the flights, who is playing, and where a camera operator would point.

In: clips with objects and people in their props. Out: more props. Read world.py first, then courts.py.
"""
