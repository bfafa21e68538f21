"""Find, highlight and slow down fast moving objects in VapourSynth."""

from .engine.objects import FastObject, Stage
from .nodes.camera_motion import CameraMotion
from .nodes.detect import Detect
from .nodes.props import objects

__all__ = ["CameraMotion", "Detect", "FastObject", "Stage", "objects"]
