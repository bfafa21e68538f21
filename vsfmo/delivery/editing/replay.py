"""A replay: full speed, an ease into slow motion for the contact, perhaps a freeze, and an ease out."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.scene.timeline import camera_table, instant
from ...nodes.filters.retime import Retime, speed_curve
from ...nodes.filters.superres import rate_ratio
from ...nodes.host import props
from ...nodes.host.arguments import Check
from ...nodes.host.fields import is_interlaced
from ...nodes.host.geometry import Geometry
from ...nodes.rendering.retime import EVEN_FRAMES, EVEN_STEPS
from ..encoding.passages import Passage

# Seconds of the source. Those of the slow part and the ramps shrink with the speed, so that no replay drags.
_LIVE = 1.0  # at full speed, on each side
_SLOW_SHOWN, _LONGEST_SLOW = 1.2, 0.3  # on each side of the contact: as it is shown, and in the source
_RAMP = 2.0  # times that
_SEARCHED = 1.0  # each way for a contact
_SETTLING = 0.8  # each way beyond a replay, which tracks and flights need to be found up to its ends
_KNOTS_A_FRAME = 8


class Contact(NamedTuple):
    time: float  # in source frames, as Retime counts them
    kind: str | None  # None if there is no hit or bounce, and this is just the frame that was asked for


class Replay(NamedTuple):
    retimed: vs.VideoNode  # the whole clip along the curve, so that graphics know what went before
    shown: slice  # of that
    passage: Passage


def part_for(clip: vs.VideoNode, at: int) -> range:
    """All that has to be analysed for a replay near a frame."""
    reach = round((_SEARCHED + (1 + _RAMP) * _LONGEST_SLOW + _LIVE + _SETTLING) * clip.fps)
    return range(max(at - reach, 0), min(at + reach + 1, clip.num_frames))


def nearest_contact(found: vs.VideoNode, at: int) -> Contact:
    """In the same shot."""
    reach = round(_SEARCHED * found.fps)
    near = _shot(found, at, range(at - reach, at + reach + 1))
    contacts = [one for n, frame in zip(near, found[near.start : near.stop].frames()) for one in contacts_in(frame, n)]
    nearest = min(contacts, key=lambda one: abs(one[0] + one[1].time - at), default=None)
    return Contact(at, None) if nearest is None else evened(found, *nearest)


def contacts_in(frame: vs.VideoFrame, n: int) -> list[tuple[int, Contact]]:
    """Each with the frame's number, and its time after that."""
    fields = 2 if is_interlaced(frame) else 1
    return [
        (n, Contact((field + one.flight.event.time) / fields, one.flight.event.kind))
        for field in range(fields)
        for one in props.objects(frame, field=field)
        if one.flight and one.flight.event
    ]


def evened(found: vs.VideoNode, n: int, contact: Contact) -> Contact:
    """Retime spreads the distinct frames evenly among repeated ones, and their events with them."""
    first = max(n - EVEN_FRAMES, 0)
    cameras = [props.read_camera(frame, Geometry.of(frame)) for frame in found[first : n + EVEN_FRAMES + 1].frames()]
    time = n + instant(camera_table(cameras), n - first, EVEN_STEPS) + contact.time
    return contact._replace(time=min(max(time, 0), found.num_frames - 1))


def _shot(found: vs.VideoNode, at: int, frames: range) -> range:
    """Those of the frames that no cut divides from frame `at`."""
    frames = range(max(frames.start, 0), min(frames.stop, found.num_frames))
    cuts = [n for n, frame in zip(frames, found[frames.start : frames.stop].frames()) if frame.props[props.CUT]]
    return range(max([frames.start, *(n for n in cuts if n <= at)]), min([frames.stop, *(n for n in cuts if n > at)]))


def replay_of(found: vs.VideoNode, first: int, contact: Contact, slow: Fraction, freeze: float, **more: Any) -> Replay:
    """`found` begins at frame `first` of the source. `more` is for Retime."""
    rate = float(found.fps)
    middle = contact.time
    slowed = min(_SLOW_SHOWN / float(slow), _LONGEST_SLOW) * rate
    ramped = (1 + _RAMP) * slowed
    keys = {
        middle + side * far: speed for side in (-1, 1) for far, speed in ((slowed, 1 / slow), (ramped, Fraction(1)))
    }
    # Near an end of the clip there is no room for a ramp, and the replay is slow up to there.
    speed = {time: value for time, value in keys.items() if 0 <= time <= found.num_frames - 1} | {middle: 1 / slow}
    freezes = {middle: freeze} if freeze else None
    reach = ramped + _LIVE * rate
    frames = _shot(found, round(middle), range(round(middle - reach), round(middle + reach) + 1))
    check = Check("replay")
    ratio = rate_ratio(check, found, {"fps": more["fps"]} if more.get("fps") else {"factor": 1})
    curve = speed_curve(check, found, speed, freezes, ratio)
    start, end = (int(np.ceil(curve.output_at(time) - 1e-6)) for time in (frames.start, frames.stop - 1))
    end = min(end + max(curve.freezes.get(frames.stop - 1, 0), 0) + 1, curve.length)
    outputs = np.linspace(start, end, _KNOTS_A_FRAME * (end - start) + 1)
    shown = rate * float(ratio)
    held = [(curve.output_at(time) - start, count) for time, count in curve.freezes.items()]
    passage = Passage(
        (outputs - start) / shown,
        (first + curve.source_times(outputs)) / rate,
        tuple((begin / shown, (begin + count) / shown) for begin, count in held),
        (first + middle) / rate if contact.kind else None,
    )
    return Replay(Retime(found, speed=speed, freezes=freezes, **more), slice(start, end), passage)
