"""Which tracks are no ball: a club's head, a part of a person, or rolling text."""

from collections.abc import Sequence

import numpy as np

from ...maths.arrays import Flags
from .attachment import UNASKED
from .tracks import Track

# Shares of the looks; that for a shaft goes with the square of the track's confidence. A ball only passes either.
_SHAFTED, _ON_ONE_PART = 0.55, (0.33, 0.6)  # the latter unless it falls, and if it does
_UNSURE = 0.8  # confidence under which one look is enough
_FLIGHT = 5  # frames in a row in which it flies beyond doubt. Those are a ball, which may have left the club.
_LOCKSTEP, _ALIKE = 4, (0.06, 0.3)  # tracks; and a share of their speed and pixels by which their velocities differ
_SINKING = 0.5  # share of its speed that is downwards, from which a thing may be snow or hail


def balls_among(tracks: Sequence[Track], count: int) -> Flags:
    """For each of the window's `count` objects."""
    balls = np.ones(count, bool)
    for track in tracks:
        if _is_attached(track):
            runs = np.convolve(track.seen["flies"], np.ones(_FLIGHT), "full") == _FLIGHT
            balls[track.places] = np.convolve(runs, np.ones(_FLIGHT), "valid") > 0
    for track in _in_lockstep(tracks):
        balls[track.places] = False
    return balls


def _is_attached(track: Track) -> bool:
    shafts, parts = track.seen["shaft"], track.seen["part"]
    fewest = 1 if track.confidence < _UNSURE else 2
    shafted, on_one = int((shafts > 0).sum()), int(np.bincount(parts[parts >= 0], minlength=1).max())
    return bool(
        (shafted >= fewest and shafted >= _SHAFTED * track.confidence**2 * (shafts != UNASKED).sum())
        or (on_one >= fewest and on_one >= _ON_ONE_PART[track.falls] * (parts != UNASKED).sum())
    )


def _in_lockstep(tracks: Sequence[Track]) -> list[Track]:
    """Things that all move at one steady velocity, and do not fall, are a graphic."""
    if len(tracks) < _LOCKSTEP:
        return []
    velocities = np.array(
        [complex(*(np.median(part) for part in (v.real, v.imag))) for v in (one.seen["velocity"] for one in tracks)]
    )
    slack = _ALIKE[0] * abs(velocities) + _ALIKE[1]
    wobbles = np.array([np.median(abs(track.seen["velocity"] - usual)) for track, usual in zip(tracks, velocities)])
    steady = (wobbles < slack) & (velocities.imag < _SINKING * abs(velocities))
    fellows = ((abs(velocities[:, None] - velocities) < slack[:, None]) & steady).sum(axis=1)
    return [track for track, count in zip(tracks, fellows) if count >= _LOCKSTEP]
