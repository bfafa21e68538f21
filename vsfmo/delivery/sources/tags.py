"""Colour tags that a previewer can work with, and that are taken off again for delivery."""

import vapoursynth as vs

from ...engine.model.color import guess_matrix
from ...nodes.host.planes import number

UNSPECIFIED = 2
_RESERVED = (0, 3)  # code points that mean nothing; a matrix of 0 is RGB's, and so nothing for YUV
_GUESSED = "VsfmoGuessedMatrix"


def usable(clip: vs.VideoNode) -> vs.VideoNode:
    """Without tags that mean nothing. Like the previewers, this goes by the first frame."""
    first, keys = clip.get_frame(0), ["_Transfer", "_Primaries"] + ["_Matrix"] * (clip.format.color_family != vs.RGB)
    wrong = {key: UNSPECIFIED for key in keys if number(first, key, UNSPECIFIED) in _RESERVED}
    return clip.std.SetFrameProps(**wrong) if wrong else clip


def with_matrix(clip: vs.VideoNode) -> vs.VideoNode:
    """YUV without a matrix cannot be converted to RGB, so it gets the one that players assume at its size."""
    clip = usable(clip)
    if clip.format.color_family != vs.YUV or number(clip.get_frame(0), "_Matrix", UNSPECIFIED) != UNSPECIFIED:
        return clip
    guess = guess_matrix(clip.width, clip.height)
    return clip.std.SetFrameProps(**{"_Matrix": guess, _GUESSED: guess})


def is_guessed(frame: vs.VideoFrame) -> bool:
    """Whether the matrix is still the one that `with_matrix` chose, and players would still assume it."""
    return (
        number(frame, _GUESSED, -1) == number(frame, "_Matrix", UNSPECIFIED) == guess_matrix(frame.width, frame.height)
    )
