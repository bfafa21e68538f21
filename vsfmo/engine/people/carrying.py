"""Carrying people from one searched frame to the next: through the key frames between, and so into every frame."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from ..maths.affine import IDENTITY, Affine
from ..objects.columns import NO_LINK
from ..objects.person import BLANK_PERSON, FEET, People, numbers_of
from ..pixels.picture import Picture
from ..scene.camera import Camera
from .finding import Person, found_again
from .network import PoseNetwork

type Chain = dict[int, Person]  # one person, by key frame

_KEEPS_ON, _APART = 0.7, 0.1  # share of their last step, and of their square between two guesses
_STRIDE = 0.45  # of their square, that somebody gets from one key frame to the next


class Way:
    """The camera's, over some frames. `cameras` are those of the frames after the first."""

    def __init__(self, first: int, cameras: Sequence[Camera]) -> None:
        self._first = first
        self._shots = list(accumulate((camera.cut for camera in cameras), initial=0))
        self._views = list(accumulate((camera.transform for camera in cameras), Affine.then, initial=IDENTITY))

    def between(self, start: int, end: int) -> Affine | None:
        """From one frame's pixels to another's. None across a cut."""
        start, end = start - self._first, end - self._first
        return self._views[start].inverse().then(self._views[end]) if self._shots[start] == self._shots[end] else None


def carried(
    first: Sequence[Person], last: Sequence[Person], keys: dict[int, Picture], way: Way, network: PoseNetwork
) -> list[People]:
    """For each frame from the first of the `keys` to the last. In those two, people keep their order."""
    frames = sorted(keys)
    chains: list[Chain] = [{frames[0]: person} for person in first]
    for number in frames[1:-1]:
        for chain in chains:
            if (person := _next(chain, number, keys[number], way, network)) and not _is_taken(chains, number, person):
                chain[number] = person
    arrivals = _arrived(chains, last, frames, way)
    for chain in [chain for chain in arrivals if len(chain) == 1 and len(frames) > 1]:
        for number in frames[-2:0:-1]:
            if (person := _next(chain, number, keys[number], way, network)) and not _is_taken(chains, number, person):
                chain[number] = person
    reach = max((later - earlier for earlier, later in pairwise(frames)), default=0) // 2
    tables = []
    before: list[int] = []
    for number in range(frames[0], frames[-1] + 1):
        order = chains[: len(first)] if number == frames[0] else arrivals if number == frames[-1] else chains
        people = {id(chain): own for chain in order if (own := _at(chain, number, reach, way))}
        tables.append(
            _table(list(people.values()), [before.index(key) if key in before else NO_LINK for key in people])
        )
        before = list(people)
    return tables


def _is_taken(chains: Sequence[Chain], number: int, person: Person) -> bool:
    return any(number in chain and person.is_same(chain[number]) for chain in chains)


def _expected(chain: Chain, number: int, way: Way) -> list[Person]:
    """Where they are if they go on as they went, and if the camera follows them. Nowhere across a cut."""
    nearest, *further = sorted(chain, key=lambda key: abs(key - number))
    if (view := way.between(nearest, number)) is None:
        return []
    last, standing = chain[nearest], chain[nearest].moved(view)
    earlier = way.between(further[0], number) if further else None
    onward = _KEEPS_ON * (standing.square.centre - earlier(chain[further[0]].square.centre)) if earlier else 0j
    guess = standing.moved(Affine(dx=onward.real, dy=onward.imag))
    return [guess, last][: 1 + (abs(guess.centre - last.centre) > _APART * last.square.side)]


def _next(chain: Chain, number: int, picture: Picture, way: Way, network: PoseNetwork) -> Person | None:
    return next(filter(None, (found_again(guess, picture, network) for guess in _expected(chain, number, way))), None)


def _arrived(chains: list[Chain], last: Sequence[Person], frames: list[int], way: Way) -> list[Chain]:
    """The chain of each of `last`, nearest pairs first. One that is new is added to the `chains`."""
    pairs = []
    for chain in chains:
        for guess in _expected(chain, frames[-1], way):
            (centre, side), steps = guess.square, max(len(frames) - 1 - frames.index(max(chain)), 1)
            for index, person in enumerate(last):
                miss = abs(person.square.centre - centre) / side + abs(np.log(person.square.side / side))
                pairs += [(miss, index, chain)] * bool(miss < _STRIDE * (1 + steps) ** 0.5)
    found: dict[int, Chain] = {}
    for _, index, chain in sorted(pairs, key=lambda pair: pair[:2]):
        if index not in found and not any(chain is other for other in found.values()):
            found[index] = chain
    for index, person in enumerate(last):
        if index not in found:
            chains.append(found.setdefault(index, {}))
        found[index][frames[-1]] = person
    return [found[index] for index in range(len(last))]


def _at(chain: Chain, number: int, reach: int, way: Way) -> Person | None:
    """Between two key frames, or up to `reach` frames beyond the last."""
    sides = (
        max((key for key in chain if key <= number), default=None),
        min((key for key in chain if key > number), default=None),
    )
    seen = [(key, chain[key].moved(view)) for key in sides if key is not None and (view := way.between(key, number))]
    if len(seen) < 2:
        return seen[0][1] if seen and abs(seen[0][0] - number) <= reach else None
    (start, early), (end, late) = seen
    share = (number - start) / (end - start)
    joints, corners = (own + share * (other - own) for own, other in zip(early[:2], late[:2]))
    return early._replace(joints=joints, corners=corners)


def _table(people: Sequence[Person], links: Sequence[int]) -> People:
    table = BLANK_PERSON.repeat(len(people))
    for row, person, link in zip(table, people, links):
        feet = person.joints[FEET]
        row["box"] = numbers_of(np.array([person.corners[0], person.size]))
        row["feet"], row["joints"], row["link"] = (feet.real.mean(), feet.imag.max()), numbers_of(person.joints), link
        row["clothes"] = person.clothes.ravel()
    return table
