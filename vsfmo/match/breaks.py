"""The first pass over a match. It reads key frames alone, and tells where the search for rallies can be left out."""

from collections.abc import Iterator, Sequence
from functools import partial

from ..engine.courts.views import View
from ..engine.play.breaks import breaks_in
from ..media.sources.footage import Footage, Recording
from ..media.sources.skimming import key_frames_of
from ..nodes.host.planes import aspect_of
from .game import Game


def breaks_of(footage: Footage, recording: Recording, views: Sequence[View]) -> Iterator[range]:
    """In frames of the recording. Each file is read by itself, so no break runs from one chapter into the next."""
    views = [view for view in views if view.pose]
    rate, start = float(recording.clip.fps), recording.frames.start
    width = recording.clip.width * aspect_of(recording.clip.get_frame(0))
    for source, frames in (part for part in footage.parts if views and part.frames.start in recording.frames):
        with key_frames_of(source) as keys:
            if keys:
                for times in breaks_in(keys.times, partial(keys.grey, shape=views[0].glimpse.shape), views, width):
                    early, late = (max(round(time * rate), 0) for time in times)
                    yield range(frames.start - start, frames.stop - start)[early:late]


def bears_out(game: Game, breaks: Sequence[range]) -> bool:
    """Whether the rest of the match shows that its rallies have players on the court, and keep clear of the breaks."""
    near = (one.start < own.stop and own.start < one.end for one in game.rallies for own in breaks)
    return bool(len(game.stands)) and not any(near)
