"""Which balls are in play.

A game has a ball that flies far and falls. Beside that, another is out of play if it is smaller, and so further off,
if it hardly moves, or if it looks like a reflection. Without such a ball, or among many, all are in play.
"""

from collections.abc import Sequence

from .tracks import Track

_FAR, _SURE, _SECONDS = 5.0, 0.65, 0.25  # radii, confidence and time, that the ball of a game has at least
_CROWD = 4  # such balls at once are hail, or a drill
_SMALLER, _SMALLER_APART = 1.4, 1.6  # times: at the same time, and else at its largest against that ball's smallest
_WHOLE_SHOT = 1.0  # seconds, in which that ball has been both near and far
_SURER = 0.04  # confidence by which a ball that flies is the likelier one, whatever its size
_SLOWER = 0.3  # of that ball's pace
_TOGETHER = 3  # frames. At a hit, one track can end after the next has begun.


def out_of_play(tracks: Sequence[Track]) -> list[Track]:
    if len(tracks) < 2:
        return []
    games = [track for track in tracks if _may_be_played(track)]
    games = [one for one in games if sum(one.overlap(other) > len(one) / 2 for other in games) < _CROWD]
    return [
        track for track in tracks if any(_yields(track, game, track in games) for game in games if game is not track)
    ]


def strays_in_company(tracks: Sequence[Track]) -> list[Track]:
    """For a user who says that there is a game. No flake or reflection comes alone, but a far golf ball does."""
    return [
        one
        for one in tracks
        if one.is_stray and any(one.overlap(other) >= min(_TOGETHER, len(one)) for other in tracks if other is not one)
    ]


def _may_be_played(track: Track) -> bool:
    lasts = track.seconds >= _SECONDS and not track.is_stray and track.confidence > _SURE
    return lasts and track.extent > _FAR * track.radii[1] and track.falls


def _yields(track: Track, game: Track, flies: bool) -> bool:
    if flies and track.confidence > game.confidence + _SURER:
        return False
    idle = not flies and track.pace < _SLOWER * game.pace
    if track.overlap(game) < min(_TOGETHER, len(track)):
        smaller = _SMALLER_APART * track.radii[2] < game.radii[0] and (not flies or game.seconds > _WHOLE_SHOT)
        return smaller or (track.is_stray and idle)
    smaller = _SMALLER * track.radii[1] < game.radii[1] and 2 * len(game) > len(track)
    return track.is_stray or smaller or idle
