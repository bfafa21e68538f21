"""Spin accuracy on several patterns, and each appearance model's CPU time: python -m benchmarks.spin [PATTERN ...]"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

import vsfmo
from vsfmo.simulation.balls import Array, Ball, line, panels

from .scenes import match, take, with_balls

FRAMES, TRIALS, RADIUS = 7, 4, 30
_FOUR = np.array([(0.9, 0.2, 0.15), (0.95, 0.9, 0.2), (0.15, 0.3, 0.8), (0.95, 0.95, 0.95)])
_PAIR = np.array([(0.95, 0.8, 0.15), (0.08, 0.08, 0.08)])
_AXES = np.array([(0, a, b * 1.618) for a in (-1, 1) for b in (-1, 1)]) / 1.902
_PENTAGONS = np.vstack([np.roll(_AXES, shift, axis=1) for shift in range(3)])

PATTERNS: dict[str, Callable[[Array], Array]] = {
    "panels": panels(1),
    "four-colours": lambda n: _FOUR[2 * (n[..., 0] > 0) + (n[..., 1] > 0)],
    "beach-ball": lambda n: _FOUR[(np.arctan2(n[..., 1], n[..., 0]) // (np.pi / 3)).astype(int) % 4],
    "two-tone": panels(3, 9, _PAIR),
    "football": lambda n: np.where(((n @ _PENTAGONS.T).max(axis=-1) > 0.94)[..., None], 0.08, _FOUR[3]),
    "seam": lambda n: np.where(
        (abs(n[..., 2] - n[..., 0] ** 2 + n[..., 1] ** 2) < 0.22)[..., None], _FOUR[0], _FOUR[3]
    ),
}


def trial(name: str, seed: int, seconds: dict[str, list[float]]) -> list[tuple[float, float]]:
    """Each frame's error of the axis in degrees and of the rate; 180 and 1 where no spin is found."""
    random = np.random.default_rng([seed, *name.encode()])
    axis, rate = random.normal(size=3), (0.3, 0.8, 1.3, 1.8)[seed % 4]
    spin = axis / np.linalg.norm(axis) * rate
    ball = Ball(line(90 + 330j, 92 - 30j, 6), RADIUS, pattern=PATTERNS[name], spin=tuple(spin), shading=0.3)
    scene = replace(with_balls(match("chelsea", (768, 432)), ball), frames=FRAMES, exposure=random.uniform(0.5, 0.95))
    found = vsfmo.Detect(take(scene).open(f"spin-{name}-{seed}"))
    found.std.SetVideoCache(mode=1, fixedsize=1, maxsize=FRAMES)
    count = sum(len(vsfmo.objects(frame)) for frame in found.frames())
    for model, times in seconds.items():
        start = time.process_time()
        frames = [vsfmo.objects(frame) for frame in vsfmo.Appearance(found, model=model).frames()]
        times.append((time.process_time() - start) / max(count, 1))
    spins = [np.array(balls[0].spin) if balls and balls[0].spin else None for balls in frames]
    return [
        (180.0, 1.0)
        if one is None
        else (np.degrees(np.arccos(one @ spin / np.linalg.norm(one) / rate)), abs(np.linalg.norm(one) / rate - 1))
        for one in spins
    ]


def main() -> None:
    seconds: dict[str, list[float]] = {"texture": [], "spin": []}
    for name in sys.argv[1:] or PATTERNS:
        errors = np.array([trial(name, seed, seconds) for seed in range(TRIALS)])
        angle, rate = np.median(errors, axis=(0, 1))
        close = np.sum((errors[..., 0] <= 10) & (errors[..., 1] <= 0.1), axis=1)
        print(
            f"{name:13} median {angle:.1f} degrees, {rate:.1%}; of {FRAMES} at each rate within 10 and 10%: {close}",
            flush=True,
        )
    for model, times in seconds.items():
        print(f"{model}: {np.median(times):.3f} s of CPU for each ball")


if __name__ == "__main__":
    main()
