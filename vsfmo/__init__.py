"""Find, highlight and slow down fast moving objects in VapourSynth."""

from .delivery.load import Load
from .delivery.script import Source
from .engine.objects import FastObject, Stage
from .nodes.appearance import Appearance
from .nodes.camera_motion import CameraMotion
from .nodes.debug import Debug
from .nodes.detect import Detect
from .nodes.highlight import Highlight
from .nodes.props import objects
from .nodes.remove import Remove
from .nodes.superres import SuperRes

__all__ = [
    "Appearance",
    "CameraMotion",
    "Debug",
    "Detect",
    "FastObject",
    "Highlight",
    "Load",
    "Remove",
    "Source",
    "Stage",
    "SuperRes",
    "objects",
]
