"""Helpers for .vpy scripts: opening a file, reading --arg values, and fitting the output to Y4M."""

import os
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import vapoursynth as vs

from .engine.pixels.color import guess_matrix
from .match.tracks.load import Load, TrackFiles
from .media.sources.source import open_source
from .media.system.errors import DeliveryError
from .media.system.sequences import is_input
from .nodes.filters.detect import Detect
from .nodes.filters.superres import SuperRes, as_factor, rate_ratio
from .nodes.filters.trajectory import Trajectory, flown, names_a_court, world_task
from .nodes.host import presets
from .nodes.host.arguments import Check

__all__ = ["Arguments", "Source", "analysed", "for_y4m", "in_metres", "superres"]

_PATHS = ("src", "tracks", "preset", *presets.FILES)


def Source(
    path: str | os.PathLike[str], *, rate: Fraction | float | str | None = None, video_track: int | None = None
) -> vs.VideoNode:
    """Open a file as the commands do: upright, at a constant rate, in its true field order, with no index beside it.

    A name such as "shot.%04d.png" opens an image sequence, which needs its `rate`. Of several video tracks it takes
    the largest, or the `video_track`, counted from 1.
    """
    check = Check("Source")
    track = None if video_track is None else check.whole("video_track", video_track, 1, 1024)
    try:
        return open_source(path, None if rate is None else check.rate("rate", rate), video_track=track).clip
    except DeliveryError as error:
        raise vs.Error(f"Source: {error}") from None


def analysed(
    clip: vs.VideoNode, owner: str, preset: presets.Preset, tracks: TrackFiles | None, **detect: Any
) -> vs.VideoNode:
    """The clip with its objects, from a track file or from Detect. `owner` is the filter that the preset is for."""
    given = presets.arguments(Check(owner), preset, "detect", **detect)
    return Load(clip, tracks) if tracks else Detect(clip, **given)


def in_metres(clip: vs.VideoNode, preset: presets.Preset = None, **given: Any) -> vs.VideoNode:
    """Trajectory, but flights that a track file has brought stay, unless a court is given for new ones."""
    if names_a_court(given):
        return Trajectory(clip, preset=preset, **given)
    return flown(clip, world_task(Check("Trajectory"), clip, preset, **given), anew=False)


def superres(clip: vs.VideoNode, preset: presets.Preset = None, **given: Any) -> vs.VideoNode:
    """SuperRes with one more argument, `slow`: a factor whose frames are played at the source's rate."""
    chosen = presets.arguments(Check("SuperRes"), preset, "superres", **given)
    rate_ratio(Check("SuperRes"), clip, chosen)
    result = SuperRes(clip, **as_factor(chosen))
    return result.std.AssumeFPS(clip) if "slow" in chosen else result


class Arguments:
    """The values that `vspipe --arg` has put into a script's globals."""

    def __init__(self, scope: Mapping[str, Any]) -> None:
        self._texts = {key: value for key, value in scope.items() if isinstance(value, str)}

    def __call__(self, *keys: str) -> dict[str, Any]:
        """Those of `keys` that were given. Numbers, booleans and lists are read as TOML, and all else stays text."""
        return {key: self._value(key) for key in keys if key in self._texts}

    def source(self) -> vs.VideoNode:
        if "src" not in self._texts:
            raise vs.Error("give the input file as --arg src=FILE")
        return Source(self._value("src"), **self("rate", "video_track"))

    def analysed(self, owner: str) -> vs.VideoNode:
        """`src` with its objects. Detect's `color` is `ball_color` here, since Highlight has a colour too."""
        given = self("preset", "tracks", "ball_color", *(key for key in presets.KEYS["detect"] if key != "color"))
        preset, tracks, color = (given.pop(key, None) for key in ("preset", "tracks", "ball_color"))
        return analysed(self.source(), owner, preset, tracks, color=color, **given)

    def _value(self, key: str) -> Any:
        text = self._texts[key]
        if key in _PATHS:
            return next((folder / text for folder in self._folders() if is_input(folder / text)), text)
        with suppress(tomllib.TOMLDecodeError):
            return text if key.endswith(("color", "fill", "aspect")) else tomllib.loads(f"value = {text}")["value"]
        return text

    def _folders(self) -> list[Path]:
        """Where a relative name may start from. vspipe changes to the script's folder and forgets the user's."""
        folders = [Path(os.environ["PWD"])] if "PWD" in os.environ else []
        script = Path(self._texts.get("__file__", "")).resolve()
        with suppress(OSError):
            for word in map(Path, os.fsdecode(Path("/proc/self/cmdline").read_bytes()).split("\0")):
                if word.parts and not word.is_absolute() and script.parts[-len(word.parts) :] == word.parts:
                    folders.insert(0, script.parents[len(word.parts) - 1])
        return [*folders, Path.cwd()]


def for_y4m(clip: vs.VideoNode) -> vs.VideoNode:
    """Y4M carries neither RGB nor float, so those become 4:4:4 YUV."""
    layout = clip.format
    if layout.color_family != vs.RGB and layout.sample_type == vs.INTEGER:
        return clip
    target = vs.YUV444P8 if layout.bits_per_sample == 8 else vs.YUV444P16
    return clip.resize.Bicubic(
        format=target, matrix=guess_matrix(clip.width, clip.height) if layout.color_family == vs.RGB else None
    )
