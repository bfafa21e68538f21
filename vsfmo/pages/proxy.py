"""A small video of a match that every browser plays."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import vapoursynth as vs

from ..media.encoding.codecs import CONTAINERS
from ..media.encoding.command import Plan
from ..media.encoding.companions import Companions, heard_in, sound_files
from ..media.encoding.encode import chosen_program, feed, progress, raw_frames, verify
from ..media.encoding.stream import Job, prepare
from ..media.sound.passages import Passage
from ..media.sources.footage import Footage
from ..nodes.host.fields import is_interlaced
from ..nodes.host.planes import aspect_of


def write_proxy(
    footage: Footage, path: Path, shown: Path, codec: str, longest: int, parts: Sequence[range] = ()
) -> None:
    """All its frames or these `parts`, with the first sound track. `path` is in a folder to work in.

    It is in square pixels and in the displayed shape. An interlaced frame shows its earlier field.
    """
    clip = footage.clip
    first = clip.get_frame(0)
    width = clip.width * aspect_of(first)
    scale = min(longest / max(width, clip.height), 1.0)
    if is_interlaced(first):
        clip = clip.bwdif.Bwdif(field=1)
    sides = (max(2 * round(side * scale / 2), 2) for side in (width, clip.height))
    matrix = {} if clip.format.color_family == vs.GRAY else {"matrix": 1}
    clip = clip.std.SetFieldBased(0).resize.Bilinear(*sides, format=vs.YUV420P8, range_s="limited", **matrix)
    clip = clip.std.RemoveFrameProps().std.SetFrameProps(_Matrix=1, _Range=0)
    clip = vs.core.std.Splice([clip[part.start : part.stop] for part in parts]) if parts else clip
    job = Job(shown.with_suffix(".mp4"))
    clip, _, stream = prepare(clip, None, job)
    heard = heard_in(footage)
    tracks = sorted((track for file in heard for track in file.tracks), key=lambda track: not track.default)[:1]
    passages = tuple(Passage.live(float(part.start / clip.fps), float(len(part) / clip.fps)) for part in parts)
    companions = Companions(heard, tuple(track.number for track in tracks), passages=passages)
    plan = Plan(replace(stream, codec=codec), CONTAINERS[".mp4"], sound_files(companions, stream, job, path.parent)[:1])
    frames = progress(raw_frames(clip, None), stream.frames, shown.name)
    feed(chosen_program(plan, path.parent, shown), plan, frames, path, shown)
    verify(path, plan, shown)
