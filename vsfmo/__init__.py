"""Find, highlight and slow down fast moving objects in VapourSynth."""

from .delivery.tracks.load import Load
from .engine.objects.fast_object import FastObject, Stage
from .engine.play.finding import Rally
from .moved import keep_old_paths
from .nodes.filters.appearance import Appearance
from .nodes.filters.camera_motion import CameraMotion
from .nodes.filters.debug import Debug
from .nodes.filters.detect import Detect
from .nodes.filters.highlight import Highlight
from .nodes.filters.rallies import rallies
from .nodes.filters.reframe import Reframe
from .nodes.filters.remove import Remove
from .nodes.filters.retime import Retime
from .nodes.filters.superres import SuperRes
from .nodes.filters.trajectory import Trajectory
from .nodes.host.props import objects
from .script import Source

keep_old_paths()

__all__ = [
    "Appearance",
    "CameraMotion",
    "Debug",
    "Detect",
    "FastObject",
    "Highlight",
    "Load",
    "Rally",
    "Reframe",
    "Remove",
    "Retime",
    "Source",
    "Stage",
    "SuperRes",
    "Trajectory",
    "objects",
    "rallies",
]
