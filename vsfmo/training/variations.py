"""Changes to a clip's stored candidates that make cases which the footage has too few of."""

import numpy as np

from ..simulation.random_balls import Random, between
from .judge import BALL
from .sightings import Sightings
from .truth import Kind

_FAST = 2.0  # radii a frame
_COPY = 1000  # added to the identity of a ball's mirror image, or of its copy on the next court


def _flying(seen: Sightings) -> list[int]:
    labels = np.concatenate(seen.labels)
    return np.unique(labels["identity"][(labels["verdict"] == BALL) & (labels["kind"] == Kind.FLYING)]).tolist()


def with_gaps(seen: Sightings, random: Random) -> Sightings:
    """Each ball is hidden now and then."""
    found, labels = list(seen.found), list(seen.labels)
    for identity in _flying(seen):
        start = int(random.integers(3, 12))
        while start < len(found):
            end = start + (round(between(random, 2, 20)) if random.random() < 0.7 else int(random.integers(12, 21)))
            for n in range(start, min(end, len(found))):
                shown = labels[n]["identity"] != identity
                found[n], labels[n] = found[n][shown], labels[n][shown]
            start = end + int(random.integers(5, 30))
    return seen._replace(found=found, labels=labels)


def with_reflection(seen: Sightings, random: Random) -> Sightings:
    """A fainter image of one ball, as in a glass wall at the side."""
    if not (flying := _flying(seen)):
        return seen
    identity, found, labels = random.choice(flying), [], []
    wall = seen.corner.real * random.uniform(0.2, 0.8)
    squeeze = random.uniform(0.3, 1.1) * random.choice([-1, -1, -1, 1])
    dimming, doubt, missing = random.uniform(0.25, 0.75), random.uniform(0, 3), random.uniform(0, 0.3)
    for rows, own in zip(seen.found, seen.labels):
        chosen = (own["identity"] == identity) & (random.random() > missing)
        image, known = rows[chosen], own[chosen]
        image["centre"].real = wall + squeeze * (image["centre"].real - seen.corner.real / 2)
        image["centre"] += random.normal(0, 0.5, (len(image), 2)) @ [1, 1j]
        image["half"].real *= squeeze
        image["seen"] -= (1 - dimming) * image["step"]
        image["step"] *= dimming * random.lognormal(0, 0.2)
        image["odds"] -= doubt + random.normal()
        image["radius"] *= random.lognormal(-0.05, 0.1)
        known["identity"], known["kind"] = identity + _COPY, Kind.REFLECTION
        found.append(np.concatenate([rows, image]))
        labels.append(np.concatenate([own, known]))
    return seen._replace(found=found, labels=labels)


def with_neighbour(seen: Sightings, random: Random) -> Sightings:
    """The one ball is also in play on the next court, at an edge of the picture and at another moment."""
    if len(flying := _flying(seen)) != 1:
        return seen
    width, found, labels = seen.corner.real, [], []
    squeeze, lag = random.uniform(0.15, 0.4), int(random.integers(len(seen.found)))
    middle = complex(
        width * (0.5 + random.choice([-1, 1]) * random.uniform(0.33, 0.45)),
        seen.corner.imag * random.uniform(0.15, 0.6),
    )
    stretch, scale = complex(squeeze * random.choice([-1, 1]), random.uniform(squeeze, 0.8)), random.uniform(0.6, 1.3)
    for n, (rows, own) in enumerate(zip(seen.found, seen.labels)):
        other = (n + lag) % len(seen.found)
        chosen = (seen.labels[other]["identity"] == flying[0]) & (not seen.cameras[n].repeat)
        copy, known = seen.found[other][chosen], seen.labels[other][chosen]
        copy["centre"] -= seen.corner / 2
        for field in ("centre", "half"):
            copy[field] = stretch.real * copy[field].real + 1j * stretch.imag * copy[field].imag
        copy["centre"] += middle
        copy["radius"] *= scale
        copy["odds"] += random.normal(0.5, 1)
        known["identity"] += _COPY + (other < n)
        known["kind"] = np.where(known["kind"] == Kind.FLYING, Kind.STRAY, Kind.UNDECIDED)
        found.append(np.concatenate([rows, copy]))
        labels.append(np.concatenate([own, known]))
    return seen._replace(found=found, labels=labels)


def straightened(seen: Sightings, random: Random) -> Sightings:
    """Each fast ball keeps one velocity, as it seems to from above, or when it is very fast."""
    found = [rows.copy() for rows in seen.found]
    for identity in _flying(seen):
        own = [
            (n, index)
            for n, labels in enumerate(seen.labels)
            for index in np.flatnonzero(labels["identity"] == identity)
        ]
        frames, rows = np.array([n for n, _ in own]), np.array([found[n][index] for n, index in own])
        speeds = np.abs(np.diff(rows["centre"]))[np.diff(frames) == 1]
        if len(speeds) < 3 or np.median(speeds) < _FAST * np.median(rows["radius"]):
            continue
        heading, middle = np.exp(2j * np.pi * random.random()), len(own) // 2
        for n, index in own:
            row = found[n][index]
            row["centre"] = rows["centre"][middle] + heading * np.median(speeds) * (n - frames[middle])
            row["centre"] += random.normal(0, 0.4, 2) @ [1, 1j]
            row["half"], row["bend"] = heading * np.median(np.abs(rows["half"])) * random.lognormal(0, 0.08), 0
    return seen._replace(found=found)


def doubted(seen: Sightings, random: Random) -> Sightings:
    """The balls are of a kind that the candidate networks are less sure of."""
    found, most = [rows.copy() for rows in seen.found], random.uniform(1, 5)
    for rows, labels in zip(found, seen.labels):
        own = (labels["verdict"] == BALL) & (rows["odds"] > most)
        rows["odds"][own] = random.normal(most, 1.3, own.sum())
    return seen._replace(found=found)
