"""Telling which candidates are which of the known balls."""

import numpy as np

from ..simulation.balls import Array
from . import truth
from .truth import Kind

BALL, OTHER, UNSURE = 1, 0, -1
NOBODY = -1  # the identity of what is no ball

_THUMBNAIL_BLUR = 1.6  # pixels that the thumbnail adds to a radius, in quadrature
_ON_CLICK, _NEAR_CLICK = 1.0, 1.9  # of the most that a clicked ball's radius can be
_HIDDEN = 0.4  # share of a ball that has to be in view for it to be wanted
_PIECE = 2.2  # times the error allowed: a box that frames a ball worse than this is a mere piece of it


def distance_to(point: Array | complex, streaks: Array) -> Array:
    offset = point - streaks["centre"]
    return np.abs(offset - np.clip((offset / (streaks["half"] + 1e-6)).real, -1, 1) * streaks["half"])


def framing_error(found: Array, ball: np.void) -> Array:
    """Below 1 where a candidate's view holds the ball at about its size."""
    if not ball["exact"]:
        # A click says little of size, but a shuttle that is enlarged is not a speck.
        misfit = np.maximum(found["radius"] / ball["radius"], ball["least"] / found["radius"])
        return np.maximum(0.65 * distance_to(ball["centre"], found) / (_ON_CLICK * ball["radius"]), 0.65 * misfit**2)
    size, length = np.hypot(ball["radius"], _THUMBNAIL_BLUR), np.abs(found["half"])
    offset = (ball["centre"] - found["centre"]) * np.exp(-1j * np.angle(found["half"]))
    reach = 1.6 * found["radius"] + 1.5
    shift = np.hypot(offset.real / (0.7 * length + reach), offset.imag / reach)
    window = np.log((abs(ball["half"]) + 1.5 * size) / (length + 1.5 * found["radius"]))
    return np.maximum(shift, np.maximum(np.abs(np.log(size / found["radius"])) / 0.85, np.abs(window) / 0.8))


def judge(found: Array, known: Array, complete: bool, looseness: float) -> tuple[Array, Array]:
    """BALL, OTHER or UNSURE for each candidate, and its row of `known`, with the radius that the thumbnail shows."""
    verdicts = np.full(len(found), OTHER if complete else UNSURE)
    balls = np.zeros(len(found), truth.BALL)
    balls["radius"], balls["identity"] = 1, NOBODY
    errors = np.full(len(found), np.inf)
    for ball in known if len(found) else []:
        if ball["kind"] == Kind.BLIND:
            near = distance_to(ball["centre"], found) < ball["radius"]
            verdicts[near & (found["radius"] < abs(ball["half"])) & (verdicts == OTHER)] = UNSURE
            continue
        error = framing_error(found, ball) / looseness
        if ball["kind"] == Kind.FALSE:
            verdicts[(error < 1) & (verdicts == UNSURE)] = OTHER
            continue
        if ball["exact"]:
            on_it = distance_to(found["centre"], ball) < ball["radius"] + 0.5 * found["radius"] + 2
            doubtful = (on_it & (error < (_PIECE if error.min() < 1 else 2 * _PIECE))) | (error < 1.3)
        else:
            near = distance_to(ball["centre"], found) < _NEAR_CLICK * ball["radius"]
            doubtful = near & (found["radius"] < 1.35 * ball["radius"])
            error = np.where(error < min(error.min() + 0.25, 0.65 / looseness), error * looseness, np.inf)
        verdicts[doubtful & (verdicts == OTHER)] = UNSURE
        own = (error < 1) & (error < errors) & (ball["visible"] >= _HIDDEN)
        verdicts[own], balls[own], errors[own] = BALL, ball, error[own]
    balls["radius"] = np.hypot(balls["radius"], _THUMBNAIL_BLUR)
    return verdicts, balls
