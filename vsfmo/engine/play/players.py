"""Who of the people is playing on the court."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Flags, Points
from ..objects.columns import UNKNOWN
from ..objects.person import People, places_in
from ..objects.pose import Pose
from ..world.sports import court_of
from ..world.standing import apart, scales_of

_BESIDE, _BEHIND = 0.12, 0.45  # of how far behind the court a player may hit: so far out, anybody is taken to play
_SLACK = 0.3  # metres
_REACH = 2.0  # metres, from their trunk to a ball that they hit
_FOCAL = 0.9  # picture widths: the lens that is assumed without a court
_PARTNER, _FACING = 3.5, 0.25  # metres from where somebody has hit the ball; and how much one towards the camera counts
_GUESSED = 0.05  # how much a frame without a court counts against one that has it
_SMALLEST = 0.45  # of the largest person, for one who plays where nobody hits a ball


class Scene(NamedTuple):
    """Of one frame."""

    people: People
    pose: Pose | None
    hits: Sequence[complex]  # where a ball in play is hit


def playing_in(scenes: Sequence[Scene], wanted: range, width: float) -> list[Flags]:
    """For the people of the `wanted` ones among consecutive frames of one shot. Each is judged over all of those."""
    names: list[list[int]] = []
    for index, scene in enumerate(scenes):
        earlier = names[-1] if names else []
        links = enumerate(scene.people["link"].tolist(), index << 16)
        names.append([earlier[link] if 0 <= link < len(earlier) else new for new, link in links])
    hits = ((k, hitter_among(scene.people, hit)) for k, scene in enumerate(scenes) for hit in scene.hits)
    hitters = [(k, who) for k, who in hits if who is not None]
    places = np.array([_roughly(scenes[k].people, width)[who] for k, who in hitters], complex)
    struck = {names[k][who] for k, who in hitters}
    votes: dict[int, float] = {}
    for k in {*range(0, len(scenes), 4), wanted.start, wanted.stop - 1}:
        people, pose, _ = scenes[k]
        if len(people):
            have_hit = np.array([name in struck for name in names[k]])
            plays = _on_court(people, pose, have_hit) if pose else _near_the_hits(people, places, width)
            for name, own in zip(names[k], plays.tolist()):
                votes[name] = votes.get(name, 0) + (1 if own else -1) * (1 if pose else _GUESSED)
    return [np.array([votes.get(name, -1) >= 0 for name in names[k]], bool) for k in wanted]


def hitter_among(people: People, hit: complex, place: complex | None = None) -> int | None:
    """`hit` is in the picture, and `place` on the court. From behind, only that tells a near player from a far one."""
    reaches = apart(people, hit)
    if place is not None:
        _, y, z = people["position"].T
        reaches = np.where((z != UNKNOWN) & (y * place.imag < 0), np.inf, reaches)
    return int(reaches.argmin()) if len(people) and reaches.min() < _REACH else None


def shown_share(people: People, who: int) -> float:
    """Of their joints: those that are in the picture, and behind nobody who is nearer."""
    left, top, width, height = people["box"].T[..., None]
    joints = places_in(people["joints"][who])
    inside = (
        (left <= joints.real) & (joints.real <= left + width) & (top <= joints.imag) & (joints.imag <= top + height)
    )
    nearer = people["feet"][:, 1] > people["feet"][who, 1]
    return float((inside[who] & ~inside[nearer].any(axis=0)).mean())


def _roughly(people: People, width: float) -> Points:
    """Metres across the line of sight and along it, by how large they look."""
    return np.asarray((people["feet"][:, 0] - width / 2 + 1j * _FOCAL * width) / scales_of(people))


def _near_the_hits(people: People, hits: Points, width: float) -> Flags:
    if not len(hits):
        return np.asarray(scales_of(people) > _SMALLEST * scales_of(people).max())
    ways = _roughly(people, width)[:, None] - hits
    return np.asarray(np.hypot(ways.real, np.maximum(ways.imag, -_FACING * ways.imag)).min(axis=1) < _PARTNER)


def _on_court(people: People, pose: Pose, have_hit: Flags) -> Flags:
    """Further out, only those play who hit the ball, or who are nearest to an end that has nobody else."""
    room = court_of(pose.size).ball.behind
    x, y, z = people["position"].T
    aside, behind = abs(x) - pose.size[0] / 2 - _SLACK, abs(y) - pose.size[1] / 2 - _SLACK
    around = (z != UNKNOWN) & (aside < room / 2) & (behind < room)
    plays = around & (have_hit | ((aside < _BESIDE * room) & (behind < _BEHIND * room)))
    for end in (around & (y < 0), around & (y >= 0)):
        if end.any() and not plays[end].any():
            plays[np.where(end, np.maximum(aside, 0) * 2 + abs(behind), np.inf).argmin()] = True
    return np.asarray(plays)
