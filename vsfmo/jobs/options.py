"""The options of the commands, in groups. Each is the command line's option of that name."""

import os
from collections.abc import Sequence
from fractions import Fraction
from typing import TypedDict

import vapoursynth as vs

from ..nodes.host.presets import Preset

type Name = str | os.PathLike[str]
type Names = Name | Sequence[Name]
type Rate = Fraction | float | str
type Colour = str | Sequence[float]


class Reading(TypedDict, total=False):
    rate: Rate
    video_track: int


class Searching(TypedDict, total=False):
    """Detect's arguments but for its colour, whose name the graphics have too."""

    sensitivity: float
    radius: float | str | Sequence[float | str]
    exposure: float
    max_objects: int
    mask: vs.VideoNode | Sequence[int]
    stabilize: bool
    in_play: bool
    weights: Name


class Detection(Searching, total=False):
    ball_color: Colour


class Court(TypedDict, total=False):
    court: str | Sequence[float]
    corners: Sequence[Sequence[float]]
    marks: Sequence[Sequence[float]]


class World(Court, total=False):
    diameter: float


class Sharing(TypedDict, total=False):
    workers: int
    scheduler: str


class Tracks(TypedDict, total=False):
    tracks: Names


class Common(Reading, Detection, total=False):
    preset: Preset
    overwrite: bool


class Range(TypedDict, total=False):
    """Frames of the output, both included."""

    start: int
    end: int


class Encoding(Range, total=False):
    codec: str
    sound_tracks: Sequence[int]  # counted from 1; none for a silent output
    first_number: int


class Graphics(TypedDict, total=False):
    style: str | Sequence[str]
    color: Colour
    opacity: float
    scale: float
    trail: float
    units: str
    hold: float
    width: float | str
    palette: str | Sequence[Colour]
    color_by: str
    font: Name
    sprite: Name
    behind_players: bool
    balls: str


class Retiming(TypedDict, total=False):
    fps: Rate
    slow: Rate
    shutter: float
    background: str
    appearance: str


class Slowing(Retiming, total=False):
    freeze: float


class Reframing(TypedDict, total=False):
    aspect: str | float | Fraction
    size: Sequence[int]
    zoom: float
    fill: Colour


class Padding(TypedDict, total=False):
    lead: float
    tail: float


class AnalyseOptions(Reading, Searching, World, Tracks, Sharing, total=False):
    preset: Preset
    color: Colour


class DebugOptions(Common, World, Encoding, total=False):
    pass


class RemoveOptions(Common, Tracks, Sharing, Encoding, total=False):
    pass


class HighlightOptions(RemoveOptions, World, Graphics, Reframing, total=False):
    alpha: bool
    at: int | str


class SuperresOptions(RemoveOptions, World, Graphics, Retiming, total=False):
    factor: Rate
    sound: str


class ReplayOptions(Common, Tracks, World, Encoding, Graphics, Reframing, Slowing, total=False):
    pass


class ReviewOptions(Common, Tracks, World, Padding, total=False):
    pass


class ReportOptions(Common, Tracks, World, Sharing, total=False):
    names: str | Sequence[str]
    units: str


class Listing(ReviewOptions, Sharing, total=False):
    cuts: Name
    save_tracks: Name


class CutListOptions(Listing, total=False):
    program: str


class Finishing(TypedDict, total=False):
    title: str
    logo: Name
    music: Name
    loudness: float | str
    transition: str
    replay_tag: str | bool
    replay_transition: str
    close_up: bool
    keep_format: bool


class ReelOptions(CutListOptions, ReplayOptions, Finishing, total=False):
    best: int
    duration: float
    replay: bool


class Exporting(Common, Tracks, World, Sharing, Range, total=False):
    pass


class DetectOptions(Exporting, total=False):
    appearance: str
    plot: Name


class ExportOptions(Exporting, total=False):
    aegisub: bool


class RenderOptions(Encoding, total=False):
    overwrite: bool


def names_in(*groups: type) -> list[str]:
    return [name for group in groups for name in group.__annotations__]
