"""vsfmo.Load: from a track file to a clip with its objects."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import vapoursynth as vs

from ...media.system.errors import DeliveryError
from ...nodes.host.arguments import Check
from ...nodes.kernels.readiness import when_ready
from ...nodes.play.shortcuts import BARE_PROPS
from .annotated import annotated
from .rows import Rows, read_rows

type TrackFiles = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

_CHECK = Check("Load")


def Load(clip: vs.VideoNode, path: TrackFiles) -> vs.VideoNode:
    """Write props from a CSV or JSON track file, in place of Detect. No pixel changes.

    Rows with only frame, x and y are enough: what they lack is measured from the picture. `path` can also be a list of
    the JSON of an analysis and a corrected CSV: the objects are then the CSV's, and the camera is the JSON's.
    """
    _CHECK.clip(clip)
    paths: Sequence[Any] = path if isinstance(path, list | tuple) else [path]
    if not paths or not all(isinstance(one, str | os.PathLike) for one in paths):
        _CHECK.fail("path is the name of a CSV or JSON track file, or a list of those", path=path)
    try:
        rows = read_rows(list(map(Path, paths)), clip)
    except DeliveryError as error:
        raise vs.Error(f"Load: {error}") from None
    return with_rows(clip, rows)


def with_rows(clip: vs.VideoNode, rows: Rows) -> vs.VideoNode:
    whole, bare = annotated(clip, rows)
    whole = when_ready(whole, "load")
    if bare is not None:
        BARE_PROPS[whole] = when_ready(bare, "load")
    return whole
