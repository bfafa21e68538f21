"""Edits that keep the scene: a jump cut between two clips of one fixed camera, and a transition through a blur."""

from collections.abc import Sequence

import cv2
import numpy as np

from ..maths.arrays import Bytes, Doubles

JUMP_REACH = 3  # frames on each side of a jump that are looked at
_SPIKE = 2.0  # times the energy of the change in any of those
_WIDTH = 320  # pixels of the longer side, at which they are compared
_CHANGED = 16  # codes
_STRIDE = np.ones((9, 9), np.uint8)  # how far a body gets when a camera drops a frame or two
_BODY = np.ones((3, 3), np.uint8)  # what is thinner may be a ball or a racket, which get further
_LEAST, _SUDDEN, _OF_MOVERS = 0.0004, 4.0, 0.45  # of the picture, times that of the frames beside, and a share
_SHARP, _BLURRED = 8.0, 0.12  # the least detail before and after a transition, and the share of that in its middle


def may_jump(energies: Doubles, index: int) -> bool:
    """Whether a frame differs from the one before so much more than its neighbours do that `is_jump` has to tell."""
    near = energies[max(index - JUMP_REACH + 1, 0) : index + JUMP_REACH].tolist()
    own = near.pop(min(index, JUMP_REACH - 1))
    return len(near) == 2 * JUMP_REACH - 2 and min(near) >= 0 and own > _SPIKE * max(near)


def is_jump(lumas: Sequence[Bytes]) -> bool:
    """Whether the people who move are suddenly elsewhere. A title that appears leaves them where they were.

    `lumas` are JUMP_REACH thumbnails before the jump, and as many after it.
    """
    scale = min(_WIDTH / max(lumas[0].shape), 1.0)
    earliest, before, after, latest = (
        cv2.resize(lumas[k], None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        for k in (0, JUMP_REACH - 1, JUMP_REACH, -1)
    )
    new = _from_nowhere(before, after)
    usual = max(_from_nowhere(earliest, before).mean(), _from_nowhere(after, latest).mean())
    early, late = cv2.absdiff(earliest, before) > _CHANGED, cv2.absdiff(after, latest) > _CHANGED
    if new.mean() < max(_LEAST, _SUDDEN * usual) or not (early.any() and late.any()):
        return False
    return bool(cv2.dilate(new, _STRIDE, iterations=2)[early | late].mean() > _OF_MOVERS)


def _from_nowhere(first: Bytes, second: Bytes) -> Bytes:
    """1 where either shows a level that the other has nowhere near."""

    def beyond(own: Bytes, other: Bytes) -> Bytes:
        return cv2.max(cv2.subtract(own, cv2.dilate(other, _STRIDE)), cv2.subtract(cv2.erode(other, _STRIDE), own))

    new = (cv2.max(beyond(first, second), beyond(second, first)) > _CHANGED).astype(np.uint8)
    return np.asarray(cv2.morphologyEx(new, cv2.MORPH_OPEN, _BODY))


def is_transition(details: Doubles, index: int) -> bool:
    """Whether the picture is at its faintest here, between sharp ones. A whip pan keeps its detail across its way.

    `details` is negative where it is not known.
    """
    before, own, after = details[:index].tolist(), details[index], details[index + 1 :].tolist()
    sharp = min(max(before, default=0), max(after, default=0))
    if sharp < _SHARP or not 0 <= own < _BLURRED * sharp:
        return False
    return not any(0 <= other <= own for other in before) and not any(0 <= other < own for other in after)
