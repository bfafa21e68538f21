"""Completing a drive whose later part is hidden: python -m benchmarks.golf FOOTAGE

Errors are in hundredths of the picture's longer side. The line's is from each true place to the nearest drawn one.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

import vsfmo
from vsfmo.engine.tracing.landing import Sightings, arc_after

from .real import DRIVES

RATE, SIZE, SHOTS = 30, 1080 + 1920j, 60


def simulated_drive(random: np.random.Generator) -> Sightings:
    """From a wedge to a driver, seen from behind. Its lift and its drag follow its spin, as the fit's do not."""
    speed = random.uniform(38, 75)
    launch, aim, tilt = np.radians(random.normal((40 - 0.4 * speed, 0, 0), (2, 5, 8)))
    spin = random.normal(1300 - 14 * speed, 40)  # radians a second

    def motion(time: float, state: np.ndarray) -> list[float]:
        velocity = state[3:]
        pace = np.linalg.norm(velocity)
        turn = 0.0213 * spin * np.exp(-time / 25) / pace
        lift = np.cross([np.cos(tilt), 0, np.sin(tilt)], velocity) * min(0.54 * turn**0.5, 0.33)
        return [*velocity, *(0.0191 * pace * (lift - (0.21 + 0.25 * turn) * velocity) - [0, 0, 9.81])]

    tee = random.uniform((-0.8, 3, -1.6), (0.8, 6, -0.8))
    velocity = speed * np.array([np.sin(aim) * np.cos(launch), np.cos(aim) * np.cos(launch), np.sin(launch)])
    seconds = np.arange(1, 10 * RATE) / RATE
    x, y, z = solve_ivp(motion, (0, 10), [*tee, *velocity], t_eval=seconds, rtol=1e-7).y[:3]
    focal, up = random.uniform(0.7, 1.1) * SIZE.imag, np.logical_and.accumulate(z > tee[2])
    places = SIZE / 2 + focal * (x - 1j * z) / y + random.normal(0, 0.5, (len(x), 2)) @ [1, 1j]
    return Sightings(seconds[up], places[up], np.maximum(0.0213 * focal / y, 1)[up])


def errors(whole: Sightings, seen: int, size: complex) -> tuple[float, float] | None:
    """The worst of the line, and of the place at its time."""
    arc = arc_after(Sightings(*(own[:seen] for own in whole)), size, 1 / RATE)
    if arc is None:
        return None
    true, side = whole.places[seen:], max(size.real, size.imag) / 100
    drawn = np.interp(np.linspace(arc.seconds[0], arc.seconds[-1], 2000), arc.seconds, arc.places)
    timed = np.interp(whole.seconds[seen:], arc.seconds, arc.places)
    return abs(true[:, None] - drawn).min(axis=1).max() / side, abs(true - timed).max() / side


def main() -> None:
    drives = [simulated_drive(np.random.default_rng(seed)) for seed in range(SHOTS)]
    for seconds in (0.3, 0.6, 1.2, 2.4):
        found = [own for drive in drives if (own := errors(drive, round(seconds * RATE), SIZE))]
        median, worst = np.percentile(found, (50, 90), axis=0).round(1) if found else ((), ())
        print(f"simulated, {seconds} s seen: {len(found)} of {SHOTS} completed; median {median}, 90% {worst}")
    for name, flight in DRIVES.items():
        match = vsfmo.analyse(Path(sys.argv[1], "golf", name))
        rows = match.objects
        rows = rows[rows["track"] == rows["track"][rows["frame"] == flight[5]][0]]
        whole = Sightings(rows["frame"] / RATE, rows["x"] + 1j * rows["y"], rows["radius"])
        size = complex(match.clip.width, match.clip.height)
        for seen in (len(rows) // 2, 2 * len(rows) // 3):
            own = errors(whole, seen, size)
            print(f"{name:16} {seen} of {len(rows)} frames seen: {np.round(own, 1) if own else 'not completed'}")


if __name__ == "__main__":
    main()
