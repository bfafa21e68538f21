"""Random balls to train on: every size, colour and pattern, at every frame rate, hit about among the players."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .balls import Array, Ball, Path, circle, dropped, line, panels, rally

WIDTH, HEIGHT, FRAMES = 640, 384, 32

type Random = np.random.Generator
type Aim = Callable[[float], Array]  # a time to places where something moves then


def between(random: Random, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def anywhere(random: Random) -> complex:
    return complex(random.uniform(0, WIDTH), random.uniform(0, HEIGHT))


def heading(random: Random) -> complex:
    return complex(np.exp(2j * np.pi * random.random()))


def slowing(random: Random) -> float:
    """How many times faster than usual the camera runs."""
    return between(random, 2, 10) if random.random() < 0.3 else 1.0


def gravity_for(random: Random, radius: float) -> float:
    """From a football's at 50 frames a second to a table tennis ball's at 25, in pixels a frame squared."""
    return min(between(random, 0.04, 0.7) * radius, 7.0)


def played(random: Random, speed: float, gravity: float, slow: float, aim: Aim) -> Path:
    """Flights from one hit to the next, most of which are where something moves."""
    drag = random.uniform(0.5, 2.5) * (random.random() < 0.25) + 1e-3
    time = -1 - random.uniform(0, 10) * slow
    place = random.choice(aim(0)) + 10 * random.normal() * heading(random)
    times, points = [], []
    while time < FRAMES + 1:
        longest = min(40, 1.1 * WIDTH / speed, np.sqrt(7 * HEIGHT / gravity))
        duration = between(random, min(7, longest), max(longest, 5))
        options = aim(time + duration * slow) if random.random() < 0.75 else [anywhere(random) for _ in range(6)]
        target = options[np.argmin(np.abs(np.abs(np.subtract(options, place)) - speed * duration))]
        share = np.linspace(0, 1, round(duration * slow * 8), endpoint=False)
        progress = np.expm1(-drag * share) / np.expm1(-drag)
        times.append(time + share * duration * slow)
        points.append(place + (target - place) * progress - 0.5j * gravity * duration**2 * share * (1 - share))
        time += duration * slow
        place = target
    all_times, all_points = np.concatenate(times), np.concatenate(points)
    return lambda time: np.interp(time, all_times, all_points)


def random_path(random: Random, radius: float, slow: float, aim: Aim) -> Path:
    speed = min(between(random, 0.3, 14) * radius, 170) if radius > 5 else between(random, 2.5, 90)
    gravity, kind = gravity_for(random, radius), random.random()
    if kind < 0.55:
        return played(random, min(speed, 70), gravity, slow, aim)
    # Slowed down, a flight has to stay quick enough to tell from a ball that creeps along.
    speed = max(speed, 0.3 * slow * radius, 0.7 * radius)
    velocity, start = speed * heading(random), anywhere(random)
    if kind < 0.76:
        path, passing = line(start, velocity, gravity * (slow > 1 or random.random() < 0.8)), FRAMES * random.random()
        return lambda time: path((time - passing) / slow)
    if kind < 0.8:
        turn = random.uniform(12, 70)
        return circle(start, min(speed / np.radians(turn), HEIGHT / 2), turn * random.choice([-1, 1]))
    floor = max(start.imag + 1, random.uniform(0.7, 1) * HEIGHT)
    path = rally(start, velocity, gravity * (random.random() < 0.8), (0j, complex(WIDTH, floor)), FRAMES)
    return lambda time: path(time / slow)


def random_color(random: Random) -> Array:
    tone = random.random()
    if tone < 0.33:
        return np.clip(random.uniform(0.65, 1) + random.uniform(-0.06, 0.06, 3), 0, 1)
    if tone < 0.43:
        return random.uniform(0.03, 0.2, 3)
    if tone < 0.7:
        return random.uniform(0.25, 0.75) + random.uniform(-0.22, 0.22, 3)
    return random.permutation([random.uniform(0.6, 1), random.uniform(0.1, 1), random.uniform(0.05, 0.4)])


def random_pattern(random: Random, color: Array) -> Callable[[Array], Array]:
    """Panels, spots, or a seam."""
    other, kind = random_color(random), random.random()
    if kind < 0.4:
        palette = np.clip([color, color, color * random.uniform(0.2, 0.9), other, color + 0.25], 0, 1)
        return panels(int(random.integers(1000)), int(random.integers(4, 30)), random.permutation(palette))
    axes = random.normal(size=(int(random.integers(5, 14)) if kind < 0.8 else 3, 3))
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    both, size = np.array([color, other], np.float32), random.uniform(0.12, 0.3)
    if kind < 0.8:
        return lambda normals: both[(np.abs(normals @ axes.T).max(axis=-1) > np.cos(size)).astype(int)]
    return lambda normals: both[(np.abs(normals @ axes.T).min(axis=-1) < size / 2).astype(int)]


def random_ball(random: Random, path: Path, radius: float, slow: float = 1.0) -> Ball:
    color = random_color(random)
    ground = random.uniform(0.7, 0.9) * HEIGHT

    beside = radius * random.uniform(2, 7) * heading(random) if random.random() < 0.4 else None

    def shadow(time: Array) -> Array:
        """On the ground, or on a wall close behind."""
        return path(time) + beside if beside else path(time).real + 1j * (ground + 0.15 * path(time).imag)

    return Ball(
        path,
        radius,
        tuple(color),
        growth=random.uniform(-0.012, 0.012) / slow,
        pattern=random_pattern(random, color) if radius > 4 and random.random() < 0.5 else None,
        spin=tuple(random.normal(size=3) * between(random, 0.05, 0.5) / slow),
        outline=tuple(random.permutation([1, random.uniform(0.4, 1)]))
        if radius < 12 * random.random() ** 4
        else (1, 1),
        shading=random.uniform(0, 0.95) * (random.random() < 0.8),
        gloss=random.uniform(0, 0.5) * (random.random() < 0.25),
        shadow=shadow if random.random() < 0.15 else None,
    )


def kept_up(random: Random, slow: float, aim: Aim) -> Ball:
    """A large ball in the muted colours of real ones, which never gets far from a player."""
    radius = between(random, 8, 28)
    path = played(random, radius * between(random, 0.2, 0.8), radius * between(random, 0.06, 0.2), min(slow, 2.0), aim)
    ball, color = random_ball(random, path, radius), random_color(random)
    color = 0.5 * color + 0.5 * color.mean() * random.uniform(0.7, 1.1)
    pattern = random_pattern(random, color) if random.random() < 0.8 else None
    if pattern is not None:
        vivid, share = pattern, random.uniform(0.2, 0.8)
        return replace(ball, pattern=lambda normals: color + share * (vivid(normals) - color), shadow=None)
    return replace(ball, color=tuple(color), pattern=None)


def assorted(random: Random, slow: float, aim: Aim) -> list[Ball]:
    radii = [between(random, 1.3, 6) for _ in range(random.integers(0, 3))]
    radii += [between(random, 5, 26) for _ in range(random.integers(1, 4))]
    radii += [between(random, 24, 60)] * (random.random() < 0.15)
    return [random_ball(random, random_path(random, radius, slow, aim), radius, slow) for radius in radii]


def alike(random: Random, slow: float, aim: Aim) -> list[Ball]:
    """Several of one kind: dropped on a table, thrown as a handful, or each on its own way."""
    radius, count, kind = between(random, 2, 13), int(random.integers(3, 12)), random.random()
    model = replace(random_ball(random, np.asarray, radius, slow), shadow=None, pattern=None, growth=0.0)
    gravity, floor = gravity_for(random, radius) * 1.5, random.uniform(0.7, 0.95) * HEIGHT
    leader = random_path(random, radius, slow, aim)

    def path() -> Path:
        if kind < 0.5:
            start = complex(random.uniform(0, WIDTH), random.uniform(-0.3, 0.6) * HEIGHT)
            velocity = complex(*random.normal(0, (4, 6)))
            own = dropped(start, velocity, gravity, floor, random.uniform(0.75, 0.95))
            return lambda time: own((time + 2) / slow)
        if kind < 0.7:
            offset, lag = radius * complex(*random.normal(0, 6, 2)), random.uniform(-1, 1.5)
            return lambda time: leader(time + lag) + offset
        return random_path(random, radius, slow, aim)

    colorful = random.random() < 0.3
    return [
        replace(model, path=path(), color=tuple(random_color(random)) if colorful else model.color)
        for _ in range(count)
    ]


def close_up(random: Random) -> list[Ball]:
    """Large, vivid balls that each cross the picture in a few frames, most of them with a bounce."""
    radius, balls = between(random, 12, 45), []
    for passing in np.arange(2, FRAMES, 6) + random.uniform(-1, 1):
        place = anywhere(random) / 2 + complex(WIDTH, HEIGHT) / 4
        before = min(radius * between(random, 1.8, 7), 190) * heading(random)
        after = before * (random.uniform(0.5, 1) * np.exp(1j * random.normal(0, 1)) if random.random() < 0.6 else 1)

        def path(time: Array, flight: tuple[complex, ...] = (place, before, after), passing: float = passing) -> Array:
            return flight[0] + np.where(time < passing, flight[1], flight[2]) * (time - passing)

        color = random.permutation([random.uniform(0.75, 1), random.uniform(0.1, 0.9), random.uniform(0, 0.25)])
        pattern = random_pattern(random, color) if random.random() < 0.7 else None
        ball = random_ball(random, path, radius * random.uniform(0.8, 1.2))
        balls.append(replace(ball, color=tuple(color), pattern=pattern, shadow=None))
    return balls


def brief(random: Random) -> list[Ball]:
    """Each is in the picture for a few frames. Some lie still until they are struck, and some are hit back."""
    radius, balls = between(random, 2.5, 16), []
    for moment in np.arange(random.uniform(2, 8), FRAMES - 3, random.uniform(7, 14)):
        place = anywhere(random) * 0.7 + 0.15 * complex(WIDTH, HEIGHT)
        way = np.exp(1j * (np.pi * random.integers(2) + random.normal(0, 0.6)))
        after = min(between(random, 45, 230), 30 * radius) * way
        before = random.choice([0, 0, after, -after * between(random, 0.4, 1.3) * np.exp(1j * random.normal(0, 0.4))])
        fall = 0.5j * gravity_for(random, radius)

        def path(time: Array, flight: tuple[complex, ...] = (place, before, after, fall), at: float = moment) -> Array:
            since = time - at
            return flight[0] + np.where(since < 0, flight[1], flight[2] + flight[3] * since) * since

        balls.append(replace(random_ball(random, path, radius * random.uniform(0.8, 1.2)), shadow=None))
    return balls


def rolling(random: Random, radius: float) -> Ball:
    """It slows down, and may stop, or rebound from a cushion. It may lie still at first, or roll away from us."""
    velocity = max(radius * between(random, 0.12, 1.6), 1.3) * heading(random)
    start, lasting = random.uniform(-20, 14), between(random, 14, 300)
    origin = anywhere(random) * 0.8 + 0.1 * complex(WIDTH, HEIGHT) + velocity * min(start, 0)
    rebound = random.uniform(0, FRAMES) if random.random() < 0.3 else np.inf
    turn = random.uniform(0.5, 1) * np.exp(1j * random.uniform(1, 5.3))

    def gone(time: Array | float) -> Array:
        since = np.clip(time - start, 0, lasting)
        return np.asarray(since - since**2 / (2 * lasting))

    def path(time: Array) -> Array:
        early = gone(np.minimum(time, rebound))
        return origin + velocity * (early + turn * (gone(time) - early))

    ball = random_ball(random, path, radius, 4.0)
    near = radius * complex(random.normal(0, 0.3), random.uniform(0.5, 1))
    growth = -between(random, 0.002, 0.015) * (random.random() < 0.3)
    shadow = (lambda time: path(time) + near) if random.random() < 0.6 else None
    return replace(ball, growth=growth, shadow=shadow, outline=(1, 1), gloss=random.uniform(0, 0.6))


def on_ground(random: Random) -> list[Ball]:
    """A few that roll, among some of their size that lie still."""
    radius = between(random, 3, 34)
    still = [idle(random, radius) for _ in range(random.integers(9) * (radius < 16) * (random.random() < 0.5))]
    return still + [rolling(random, radius * random.uniform(0.85, 1.15)) for _ in range(random.integers(1, 4))]


def idle(random: Random, radius: float) -> Ball:
    return replace(
        random_ball(random, line(anywhere(random), 0j), radius, 8.0), shadow=None, growth=0.0, spin=(0, 0, 0)
    )


def mirrored(random: Random, ball: Ball, ground: Array) -> Ball:
    """Its dull image in a polished floor, whose colour is `ground`."""
    below, share = 1j * ball.radius * random.uniform(1.5, 2.4), random.uniform(0.2, 0.55)
    color = tuple(ground + share * (np.array(ball.color) - ground))
    return replace(ball, path=lambda time: ball.path(time) + below, color=color, pattern=None, shadow=None, gloss=0.0)


def specks(random: Random) -> list[Ball]:
    """The drifting dots of an animated background."""
    color, radius, pace = tuple(random_color(random)), between(random, 1.2, 3), between(random, 0.7, 4)
    drifts = (pace * random.uniform(0.4, 1.5) * heading(random) for _ in range(random.integers(14, 36)))
    return [Ball(line(anywhere(random), drift), radius * random.uniform(0.7, 1.3), color) for drift in drifts]
