"""A replay: full speed, an ease into slow motion for the contact, perhaps a freeze, and an ease out."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Doubles
from ...engine.objects.flight import EVENT_KINDS
from ...engine.scene.timeline import camera_table, instant
from ...match.match import Match
from ...match.request import FLIGHTS
from ...match.tables import Block, camera_in
from ...media.sound.passages import Passage
from ...nodes.filters.retime import Retime, speed_curve
from ...nodes.filters.superres import rate_ratio
from ...nodes.host.arguments import Check
from ...nodes.rendering.retime import EVEN_FRAMES, EVEN_STEPS
from ...timelines.edit import Contact

# Seconds of the source. Those of the slow part and the ramps shrink with the speed, so that no replay drags.
_LIVE = 1.0  # at full speed, on each side
_SLOW_SHOWN, _LONGEST_SLOW = 1.2, 0.3  # on each side of the contact: as it is shown, and in the source
_RAMP = 2.0  # times that
_SEARCHED = 1.0  # each way for a contact
_SETTLING = 0.8  # each way beyond a replay, which tracks and flights need to be found up to its ends
_KNOTS_A_FRAME = 8
_ROUNDING = 4  # frames by which a replay can come out longer than its curve


class Replay(NamedTuple):
    retimed: vs.VideoNode  # the whole clip along the curve, so that graphics know what went before
    shown: slice  # of that
    passage: Passage
    times: Doubles  # of each frame that is shown: in the source's frames
    since: Doubles  # and in its own seconds after the contact, without a freeze


def part_for(clip: vs.VideoNode, at: int) -> range:
    """All that has to be analysed for a replay near a frame."""
    reach = round((_SEARCHED + (1 + _RAMP) * _LONGEST_SLOW + _LIVE + _SETTLING) * clip.fps)
    return range(max(at - reach, 0), min(at + reach + 1, clip.num_frames))


def nearest_contact(match: Match, at: int) -> Contact:
    """In the same shot. The match has been analysed around there."""
    clip = match.footage.clip
    part = part_for(clip, at)
    block = Block.joined(list(match.blocks(FLIGHTS, part)))
    frames = block.pictures[block.pictures["field"] == 0]
    cuts = tuple(frames["frame"][frames["cut"] > 0].tolist())
    reach = round(_SEARCHED * clip.fps)
    events = [
        (int(picture["frame"]), float(picture["field"] + one["event_time"]) / picture["fields"], one["event"])
        for picture, found in block.within(_shot(cuts, at, range(at - reach, at + reach + 1))).by_picture()
        for one in found["flight"][found["in_play"] > 0]
        if one["event"]
    ]
    if not events:
        return Contact(at, None, part, cuts)
    n, after, kind = min(events, key=lambda event: abs(event[0] + event[1] - at))
    # Retime spreads the distinct frames evenly among repeated ones, and their events with them.
    near = frames[abs(frames["frame"] - n) <= EVEN_FRAMES]
    time = n + instant(camera_table(list(map(camera_in, near))), n - int(near["frame"][0]), EVEN_STEPS) + float(after)
    return Contact(min(max(time, 0), clip.num_frames - 1), EVENT_KINDS[kind - 1], part, cuts)


def _shot(cuts: Sequence[int], at: int, frames: range) -> range:
    """Those of the frames that no cut divides from frame `at`."""
    return range(max([frames.start, *(n for n in cuts if n <= at)]), min([frames.stop, *(n for n in cuts if n > at)]))


class Slowing(NamedTuple):
    slow: Fraction  # times slower at the contact
    freeze: float  # seconds
    more: dict[str, Any]  # Retime's other arguments

    @property
    def slowed(self) -> float:
        """Seconds of the source on each side of the contact."""
        return min(_SLOW_SHOWN / float(self.slow), _LONGEST_SLOW)

    def rate_for(self, clip: vs.VideoNode) -> Fraction:
        """Of the output."""
        fps = self.more.get("fps")
        return Fraction(clip.fps * rate_ratio(Check("replay"), clip, {"fps": fps} if fps else {"factor": 1}))

    def seconds(self, rate: float) -> float:
        """At most, of a replay of a source at this rate."""
        shares = np.linspace(0, 1, 64)
        ramp = _RAMP * np.mean(float(self.slow) ** (shares * shares * (3 - 2 * shares)))
        return float(2 * (_LIVE + self.slowed * (float(self.slow) + ramp)) + self.freeze + _ROUNDING / rate)


def replays_of(found: vs.VideoNode, contacts: Sequence[Contact], slowing: Slowing) -> list[Replay]:
    """All are parts of one Retime, of the stretches around them, since each would keep its own caches full."""
    rate = float(found.fps)
    parts = [contact.part for contact in contacts]
    clip = vs.core.std.Splice([found[part.start : part.stop] for part in parts])
    shifts = [end - part.stop for end, part in zip(accumulate(map(len, parts)), parts)]
    ramped = (1 + _RAMP) * slowing.slowed * rate
    paces = {0.0: 1 / slowing.slow, slowing.slowed * rate: 1 / slowing.slow, ramped: Fraction(1)}
    # Near an end of the clip there is no room for a ramp, and the replay is slow up to there.
    speed = {
        shift + time: pace
        for contact, part, shift in zip(contacts, parts, shifts)
        for far, pace in paces.items()
        for time in (contact.time - far, contact.time + far)
        if part.start <= time <= part.stop - 1
    }
    freezes = {shift + contact.time: slowing.freeze for contact, shift in zip(contacts, shifts)}
    ratio = slowing.rate_for(clip) / clip.fps
    curve = speed_curve(Check("replay"), clip, speed, freezes, ratio)
    retimed = Retime(clip, speed=speed, freezes=freezes, **slowing.more)

    def replay(contact: Contact, shift: int) -> Replay:
        reach = ramped + _LIVE * rate
        middle = contact.time
        frames = range(
            max(round(middle - reach), contact.part.start), min(round(middle + reach) + 1, contact.part.stop)
        )
        frames = _shot(contact.cuts, round(middle), frames)
        start, end = (int(np.ceil(curve.output_at(shift + time) - 1e-6)) for time in (frames.start, frames.stop - 1))
        end = min(end + curve.freezes.get(shift + frames.stop - 1, 0) + 1, curve.length)
        outputs = np.linspace(start, end, _KNOTS_A_FRAME * (end - start) + 1)
        shown = rate * float(ratio)
        held = curve.output_at(shift + middle) - start + np.array([0, curve.freezes.get(shift + middle, 0)])
        passage = Passage(
            (outputs - start) / shown,
            (curve.source_times(outputs) - shift) / rate,
            ((held[0] / shown, held[1] / shown),) if held[1] > held[0] else (),
            middle / rate if contact.kind else None,
        )
        own = np.arange(end - start)
        times = curve.source_times(start + own) - shift
        return Replay(retimed, slice(start, end), passage, times, (own - own.clip(*held)) / shown)

    return list(map(replay, contacts, shifts))
