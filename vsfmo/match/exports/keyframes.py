"""Tracks as After Effects keyframe data: the text that compositors and Aegisub paste."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import vapoursynth as vs

from ...media.system.errors import DeliveryError
from ...media.system.files import check_output, writing
from ...nodes.host.planes import aspect_of
from ..tracks.writing import Record


class _Key(NamedTuple):
    frame: float
    x: float
    y: float
    radius: float


def write_keyframes(
    path: Path, rows: Iterable[Record], clip: vs.VideoNode, inputs: list[Path], *, aegisub: bool, overwrite: bool
) -> list[Path]:
    """One track goes into `path`, and each of several into a file beside it that has its number."""
    tracks: dict[int, list[_Key]] = defaultdict(list)
    for row in rows:
        if not (aegisub and row["field"]):
            tracks[row["track"]].append(_Key(row["frame"] + row["field"] / 2, row["x"], row["y"], row["radius"]))
    if not tracks:
        raise DeliveryError("no ball was found, so there is nothing to export; see why with `vsfmo debug`")
    names = [path] if len(tracks) == 1 else [path.with_stem(f"{path.stem}-{track}") for track in tracks]
    for name in names:
        check_output(name, inputs, overwrite=overwrite)
    aspect = aspect_of(clip.get_frame(0))
    for name, keys in zip(names, tracks.values()):
        with writing(name, overwrite=overwrite) as temporary:
            temporary.write_text("\n".join(_lines(keys, clip, aspect, aegisub)), "ascii")
    return names


def _lines(keys: list[_Key], clip: vs.VideoNode, aspect: float, aegisub: bool) -> Iterator[str]:
    """Aegisub-Motion reads only the layout of version 6, and wants a rotation. There, pixel centres are at halves."""
    frames, xs, ys, radii = np.transpose(keys)
    scales = 100 * radii / radii[0]
    sections = {
        "Position": (("X pixels", "Y pixels", "Z pixels"), (xs + 0.5, ys + 0.5, 0 * frames)),
        "Scale": (("X percent", "Y percent", "Z percent"), (scales, scales, 100 + 0 * frames)),
        **({"Rotation": (("Degrees",), (0 * frames,))} if aegisub else {}),
    }
    head = {"Units Per Second": float(clip.fps), "Source Width": clip.width, "Source Height": clip.height}
    head |= dict.fromkeys(("Source Pixel Aspect Ratio", "Comp Pixel Aspect Ratio"), aspect)
    yield from (f"Adobe After Effects {6 if aegisub else 9}.0 Keyframe Data", "")
    yield from (f"\t{name}\t{value:.5g}" for name, value in head.items())
    yield from [""] if aegisub else ["", "Layer"]
    for name, (titles, columns) in sections.items():
        yield name if aegisub else f"Transform\t{name}"
        yield "\t".join(["", "Frame", *titles])
        yield from ("\t".join(["", *(f"{round(value, 3):.10g}" for value in row)]) for row in zip(frames, *columns))
        yield ""
    yield from ("End of Keyframe Data", "")
