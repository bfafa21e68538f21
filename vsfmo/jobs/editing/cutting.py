"""From the chosen rallies to an edit: its pieces with their windows, its dissolves and its cards."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ...engine.maths.arrays import Doubles
from ...engine.play.attention import Glance
from ...engine.play.finding import Rally
from ...engine.play.framing import closer, framed
from ...match.match import Match
from ...match.request import FLIGHTS
from ...media.encoding.encode import progress
from ...nodes.host import props
from ...nodes.host.planes import aspect_of
from ...nodes.kernels.readiness import warm_due
from ...nodes.play.windowing import glances_at
from ...nodes.rendering.reframing import Shape
from ...timelines.edit import Card, Contact, Edit, Piece, media_in
from .cards import Sheet
from .replay import Replay, Slowing, part_for, replays_of
from .style import Style

_DISSOLVE, _INTO_REPLAY, _TITLE = 0.5, 0.3, 3.0  # seconds

type _Windows = tuple[tuple[float, ...], ...]


class Cutter(NamedTuple):
    match: Match
    style: Style
    slowing: Slowing
    shape: Shape | None  # of a reel that is reframed

    @property
    def rate(self) -> Fraction:
        return self.slowing.rate_for(self.match.footage.clip)

    def edit(self, rallies: Sequence[Rally], contacts: Mapping[int, Contact]) -> Edit:
        """`contacts` are those of the replays, by the place of the rally that each follows."""
        source, pieces = self.match.footage.clip, list[Piece]()
        found = self.match.found(FLIGHTS) if contacts or self.shape else source
        replays = dict(zip(contacts, replays_of(found, list(contacts.values()), self.slowing))) if contacts else {}
        warm_due()
        scale = self.rate / source.fps
        for place, rally in progress(enumerate(rallies), len(rallies), "framing", unit="rallies"):
            runs_on = bool(pieces) and plays_on(self.match, pieces[-1], rally)
            end = math.ceil(rally.end * scale)
            frames = range(min((math.ceil if runs_on else math.floor)(rally.start * scale), end - 1), end)
            windows = _kept(self._windows(*_looked_at(found, np.array(frames) / float(scale)))) if self.shape else ()
            piece = Piece(place + 1, rally, frames, windows=windows)
            pieces.append(self._after(pieces, piece, _DISSOLVE * (self.style.dissolves and not runs_on)))
            if replay := replays.get(place):
                windows = self._replay_windows(found, replay, contacts[place])
                piece = Piece(place + 1, rally, range(len(replay.times)), contacts[place], windows=windows)
                pieces.append(self._after(pieces, piece, _INTO_REPLAY * self.style.dissolves_into_replays))
        return self._with_cards(pieces)

    def draft(self, *, replay: bool) -> Edit:
        """Of the edit's form, and with its cards tried, before anything is analysed."""
        source = self.match.footage.clip
        windows = ((0.0, 0.0, source.width, source.height, 0.0, 0.0),) * bool(self.shape)
        piece = Piece(1, Rally(0, 1), range(1), windows=windows)
        again = piece._replace(contact=Contact(0, None, part_for(source, 0)))
        return self._with_cards([piece, again][: 1 + replay])

    def _with_cards(self, pieces: Sequence[Piece]) -> Edit:
        edit = Edit(media_in(self.match.footage), pieces, self.rate, self.shape[:2] if self.shape else None)
        return edit._replace(cards=tuple(self._cards(edit)))

    def _after(self, pieces: Sequence[Piece], piece: Piece, seconds: float) -> Piece:
        """A dissolve has a middle, and takes at most a third of a piece."""
        room = min(len(piece.frames), len(pieces[-1].frames)) // 6 if pieces else 0
        return piece._replace(dissolve=2 * min(round(seconds * self.rate / 2), room))

    def _windows(self, glances: Sequence[Glance], size: Doubles, times: Doubles) -> Doubles:
        """At `times`, which count frames among the glances."""
        if not self.shape:
            return np.tile([0, 0, *size, 0, 0], (len(times), 1))
        rate = float(self.match.footage.clip.fps)
        own = framed(glances, size, self.shape.width / self.shape.height, self.shape.zoom, rate)
        return np.column_stack([np.interp(times, range(len(own)), column) for column in own.T])

    def _replay_windows(self, found: vs.VideoNode, replay: Replay, contact: Contact) -> _Windows:
        source = self.match.footage.clip
        # A window would leave the alpha channel out.
        close_up = self.style.close_up and contact.kind == "hit" and "_Alpha" not in source.get_frame(0).props
        if not (self.shape or close_up):
            return ()
        glances, size, times = _looked_at(found, replay.times)
        plain = self._windows(glances, size, times)
        at = round(contact.time - replay.times[0] + times[0])
        own = closer(plain, replay.since, glances, at, size, float(source.fps)) if close_up else plain
        return _kept(own) if self.shape or not np.allclose(own, plain) else ()

    def _cards(self, edit: Edit) -> Iterator[Card]:
        source, style = self.match.footage.clip, self.style
        stored = edit.size or (source.width, source.height)
        width = stored[0] if edit.size else round(stored[0] * aspect_of(source.get_frame(0)))
        sheet = Sheet(width, stored[1], stored, style.color)
        if style.tag:
            png = sheet.tag(style.tag)
            yield from (Card("Tag", png, own) for piece, own in zip(edit.pieces, edit.shown) if piece.contact)
        if style.title:
            yield Card(
                "Title",
                sheet.title(style.title, has_logo=bool(style.logo)),
                range(min(round(_TITLE * edit.rate), edit.shown[0].stop)),
            )
        if style.logo:
            yield Card("Logo", sheet.logo(style.logo), range(edit.shown[-1].stop))


def plays_on(match: Match, piece: Piece, rally: Rally) -> bool:
    """Whether the match just goes on from the one to the other."""
    breaks = {recording.frames.start for recording in match.footage.recordings}
    return not piece.contact and piece.rally.end == rally.start not in breaks


def _looked_at(found: vs.VideoNode, times: Doubles) -> tuple[Sequence[Glance], Doubles, Doubles]:
    """The frames around those times, their size, and the times among them."""
    first = min(math.floor(times[0] + 1e-6), found.num_frames - 1)
    sizes, glances = zip(*map(props.read_value, glances_at(found[first : math.ceil(times[-1] - 1e-6) + 1]).frames()))
    return glances, sizes[0], times - first


def _kept(windows: Doubles) -> _Windows:
    return tuple(map(tuple, windows.round(3).tolist()))
