"""A ball in the air: dv/dt = g - k |v| v + L x v, with gravity g, drag k and a lift vector L. Metres and seconds."""

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Doubles

GRAVITY = 9.81
# An arc's unknowns: place and velocity at its epoch, lift, the logarithms of its drag and gravity against the usual
# ones, and the time of the event that starts it.
PLACE, VELOCITY, LIFT, DRAG, WEIGHT, START = 0, 3, 6, 9, 10, 11
UNKNOWNS = 12
_NUDGE = 1e-5
_LONGEST_STEP, _MOST_SLOWING, _MOST_STEPS = 0.05, 0.3, 60  # seconds; share of the speed; between two times
_TOP_SPEED = 250.0  # drag grows no further, or a shuttle that is followed back in time would blow up


@kernel
def flown(arc: Doubles, epoch: float, times: Doubles, drag: float) -> tuple[Doubles, Doubles]:
    """Place and velocity (n, 6) at `times`, and their slopes (n, 6, UNKNOWNS). That of START is the one in time."""
    states = np.empty((len(times), 6))
    slopes = np.empty((len(times), 6, UNKNOWNS))
    variants = np.empty((UNKNOWNS, UNKNOWNS))
    now = np.inf
    for index, time in enumerate(times):
        if now < epoch or time < now:
            now = epoch
            _nudged(arc, drag, variants)
        base = variants[START]
        speed = min(np.sqrt(base[3] ** 2 + base[4] ** 2 + base[5] ** 2), _TOP_SPEED)
        pace = max(1 / _LONGEST_STEP, base[DRAG] * speed / _MOST_SLOWING * (1 if time > now else 3))
        steps = int(min(abs(time - now) * pace, _MOST_STEPS)) + 1
        for variant in variants:
            for _ in range(steps):
                _advance(variant, (time - now) / steps)
        now = time
        acceleration = _acceleration(base, base[3], base[4], base[5])
        for axis in range(6):
            states[index, axis] = base[axis]
            for unknown in range(START):
                slopes[index, axis, unknown] = (variants[unknown, axis] - base[axis]) / _NUDGE
            slopes[index, axis, START] = base[axis + 3] if axis < 3 else acceleration[axis - 3]
    return states, slopes


@inner
def _nudged(arc: Doubles, drag: float, variants: Doubles) -> None:
    """The arc with each unknown nudged in turn, and with drag and gravity as they act."""
    for row, variant in enumerate(variants):
        for unknown in range(UNKNOWNS):
            variant[unknown] = arc[unknown] + _NUDGE * (unknown == row)
        variant[DRAG], variant[WEIGHT] = drag * np.exp(variant[DRAG]), GRAVITY * np.exp(variant[WEIGHT])


@inner
def _acceleration(arc: Doubles, x: float, y: float, z: float) -> tuple[float, float, float]:
    braking = arc[DRAG] * min(np.sqrt(x * x + y * y + z * z), _TOP_SPEED)
    return (
        arc[LIFT + 1] * z - arc[LIFT + 2] * y - braking * x,
        arc[LIFT + 2] * x - arc[LIFT] * z - braking * y,
        arc[LIFT] * y - arc[LIFT + 1] * x - braking * z - arc[WEIGHT],
    )


@inner
def _advance(arc: Doubles, step: float) -> None:
    """One step of Runge and Kutta's."""
    x, y, z = arc[3], arc[4], arc[5]
    a = _acceleration(arc, x, y, z)
    b = _acceleration(arc, x + step / 2 * a[0], y + step / 2 * a[1], z + step / 2 * a[2])
    c = _acceleration(arc, x + step / 2 * b[0], y + step / 2 * b[1], z + step / 2 * b[2])
    d = _acceleration(arc, x + step * c[0], y + step * c[1], z + step * c[2])
    for axis in range(3):
        arc[axis] += step * (arc[axis + 3] + step / 6 * (a[axis] + b[axis] + c[axis]))
        arc[axis + 3] += step / 6 * (a[axis] + 2 * b[axis] + 2 * c[axis] + d[axis])
