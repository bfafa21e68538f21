"""vsfmo.CameraMotion."""

import vapoursynth as vs

from ..analysis.camera import measured
from ..host.arguments import Check
from ..host.fields import by_field
from ..host.planes import in_single_precision
from ..kernels.readiness import when_ready


def CameraMotion(clip: vs.VideoNode) -> vs.VideoNode:
    """Write the camera's transform, the change of light, and cut and repeat flags into each frame's props.

    No pixel changes, and any of these props that the clip has already is kept.
    """
    Check("CameraMotion").clip(clip)
    return when_ready(in_single_precision(clip, lambda single: by_field(single, measured)), "camera")
