"""An edit as a clip, with its sound's passages and its chapters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

import numpy as np
import vapoursynth as vs

from ...match.match import Match
from ...match.request import FLIGHTS
from ...media.encoding.chapters import Chapter
from ...media.sound.passages import Passage
from ...nodes.filters.highlight import Highlight
from ...nodes.filters.retime import Retime
from ...nodes.host.fields import is_interlaced
from ...nodes.host.planes import in_single_precision
from ...nodes.play.windowing import given_windows
from ...nodes.rendering.reframing import Shape, reframed
from ...timelines.edit import Edit, Piece
from ..cluster.order import Graph
from .cards import with_cards
from .cutting import plays_on
from .replay import Slowing, replays_of

_FASTEST = 60.1  # frames a second that phones play


@dataclass(frozen=True)
class Reel:
    """A plain value, so that a worker can build the same graph."""

    edit: Edit
    slowing: Slowing
    shape: Shape | None
    graphics: dict[str, Any] | None  # Highlight's arguments
    for_phones: bool = False
    alpha: bool = False  # the graphics alone

    @property
    def needs_balls(self) -> bool:
        return self._is_remade or self.graphics is not None or "fps" in self.slowing.more

    @property
    def _is_remade(self) -> bool:
        return bool(self.shape) or any(piece.contact for piece in self.edit.pieces)

    def retimes(self, match: Match) -> bool:
        """Whether the rallies are. Replays and windows are progressive, and one output cannot be both."""
        return "fps" in self.slowing.more or (self._is_remade and is_interlaced(match.footage.clip.get_frame(0)))

    def __call__(self, match: Match) -> Graph:
        source, more, pieces = match.footage.clip, self.slowing.more, self.edit.pieces
        found = match.found(FLIGHTS) if self.needs_balls else source
        contacts = [piece.contact for piece in pieces if piece.contact]
        replays = iter(replays_of(found, contacts, self.slowing) if contacts else ())
        interlaced, retimed = is_interlaced(source.get_frame(0)), self.retimes(match)
        live = Retime(found, **more) if retimed else found
        clips, passages = [], []
        for piece, fades in zip(pieces, pairwise(self._fades(match))):
            if piece.contact:
                replay = next(replays)
                clip, passage = replay.retimed[replay.shown], replay.passage
            else:
                clip = live[piece.frames.start : piece.frames.stop]
                passage = Passage.live(float(piece.frames.start / live.fps), float(len(piece.frames) / live.fps), fades)
            clips.append(self._in_window(clip, piece))
            passages.append(passage._replace(overlap=float(piece.dissolve / live.fps)))
        clip = vs.core.std.Splice(clips)
        if self.alpha:
            fill, key = (Highlight(clip, **self.graphics or {}, output=layer) for layer in ("fill", "alpha"))
            return Graph(fill, key, tuple(passages), progressive=retimed)
        clip = clip if self.graphics is None else Highlight(clip, **self.graphics)
        clip = clip.bwdif.Bwdif(field=1) if self.for_phones and interlaced and not retimed else clip
        clip = with_cards(_dissolved(clip, pieces), self.edit.cards)
        step = int(np.ceil(float(clip.fps) / _FASTEST)) if self.for_phones and "fps" not in more else 1
        clip = _for_phones(clip, step) if self.for_phones else clip
        return Graph(clip, None, tuple(passages), tuple(self._chapters(step)), retimed or self.for_phones)

    def _fades(self, match: Match) -> list[bool]:
        """Before each piece and after the last: whether the sound fades there."""
        pairs = pairwise(self.edit.pieces)
        return [True, *(bool(late.contact) or not plays_on(match, early, late.rally) for early, late in pairs), True]

    def _in_window(self, clip: vs.VideoNode, piece: Piece) -> vs.VideoNode:
        if not piece.windows:
            return clip
        shape = self.shape or Shape(clip.width, clip.height, 1.0, None, square=False)
        return in_single_precision(clip, lambda own: reframed(own, given_windows(own, np.array(piece.windows)), shape))

    def _chapters(self, step: int) -> Iterator[Chapter]:
        for number, own in groupby(zip(self.edit.pieces, self.edit.shown), lambda pair: pair[0].number):
            shown = [frames for _, frames in own]
            yield Chapter(shown[0].start // step, shown[-1].stop // step, f"Rally {number}")


def _dissolved(clip: vs.VideoNode, pieces: Sequence[Piece]) -> vs.VideoNode:
    """The clip has the pieces one after the other."""
    parts, start, end = [], 0, 0
    for early, late in pairwise(pieces):
        end += len(early.frames)
        if count := late.dissolve:
            parts.append(clip[start : end - count])
            parts += [clip[end - count + k].std.Merge(clip[end + k], (k + 0.5) / count) for k in range(count)]
            start = end + count
    return vs.core.std.Splice([*parts, clip[start:]])


def _for_phones(clip: vs.VideoNode, step: int) -> vs.VideoNode:
    """Every `step`th frame. 4:2:0 needs even sides."""
    clip = clip[: max(clip.num_frames // step, 1) * step].std.SelectEvery(step, 0) if step > 1 else clip
    return clip.std.Crop(right=clip.width % 2, bottom=clip.height % 2)
