"""Whether a ball belongs to another court: by who hits it, where it bounces and where it flies.

One sign that it is played on this court outweighs all others, since a wrong verdict takes the graphics off the game.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ..objects.flight import Flight
from ..world.arcs import Fitter, Span
from ..world.misfit import BOUNCE, FREE
from ..world.standing import Around

_WIDE = 0.25, 1.0  # of the court's width, and of how far behind it a player may hit: so far out a shot may land
_FLOWN = 0.3  # share of its frames that have to have a place, for those to count


def is_elsewhere(fitter: Fitter, spans: Sequence[Span], flights: Iterable[Flight]) -> bool:
    """`spans` are the picture's, since no fit finds a ball that is far from the court."""
    court = fitter.court
    room = _WIDE[0] * court.width, _WIDE[1] * court.ball.behind
    ours = theirs = False
    for span in (span for span in spans if span.start != FREE):
        reach, ground = fitter.reach(span), fitter.ground(span)
        lands = span.start == BOUNCE and Around.of(ground, court).within(*room).any()
        ours |= bool(lands or reach.by(0) or reach.by(1))
        theirs |= reach.is_a_strangers or bool(span.start == BOUNCE and np.isfinite(ground).all())
    places = np.array([complex(*one.position.value[:2]) for one in flights if one.position and one.speed])
    if len(places) > _FLOWN * len(fitter.times):
        over = bool(Around.of(places, court).within(*room).any())
        ours, theirs = ours or over, theirs or not over
    return bool(theirs and not ours)
