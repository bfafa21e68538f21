"""Spin accuracy and the CPU time of each appearance model, at radius 30: python -m benchmarks.spin"""

import time
from dataclasses import replace

import numpy as np

import vsfmo
from vsfmo.simulation.balls import Ball, line, panels

from .scenes import match, take, with_balls

FRAMES, TRIALS = 9, 5


def main() -> None:
    angles, rates, seconds = [], [], {"texture": [], "spin": []}
    for seed in range(TRIALS):
        random = np.random.default_rng(seed)
        axis = random.normal(size=3)
        spin = axis / np.linalg.norm(axis) * random.uniform(0.85, 1.15)
        ball = Ball(line(90 + 330j, 92 - 30j, 6), 30, pattern=panels(seed), spin=tuple(spin), shading=0.3)
        scene = replace(with_balls(match("chelsea"), ball), frames=FRAMES, exposure=random.uniform(0.5, 0.95))
        found = vsfmo.Detect(take(scene).open(f"spin-{seed}"))
        found.std.SetVideoCache(mode=1, fixedsize=1, maxsize=FRAMES)
        count = sum(len(vsfmo.objects(frame)) for frame in found.frames())
        for model, times in seconds.items():
            start = time.process_time()
            balls = [one for frame in vsfmo.Appearance(found, model=model).frames() for one in vsfmo.objects(frame)]
            times.append((time.process_time() - start) / count)
        for one in balls:
            rate = np.linalg.norm(one.spin or 0)
            angles.append(
                np.degrees(np.arccos(np.dot(one.spin, spin) / rate / np.linalg.norm(spin))) if one.spin else 180
            )
            rates.append(abs(rate / np.linalg.norm(spin) - 1))
    close = sum(angle <= 10 and rate <= 0.1 for angle, rate in zip(angles, rates))
    print(f"{len(angles)} balls: {close} within 10 degrees and 10%, {angles.count(180)} with no spin found")
    print(f"median error: axis {np.median(angles):.1f} degrees, rate {np.median(rates):.1%}")
    for model, times in seconds.items():
        print(f"{model}: {np.median(times):.3f} s of CPU for each ball")


if __name__ == "__main__":
    main()
