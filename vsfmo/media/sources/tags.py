"""Colour tags that a previewer can work with, and that are taken off again for delivery."""

import vapoursynth as vs

from ...engine.pixels.color import MATRIX_2020, PRIMARIES_2020, guess_matrix
from ...nodes.host.limits import number

UNSPECIFIED = 2
_RESERVED = (0, 3)  # code points that mean nothing; a matrix of 0 is RGB's, and so nothing for YUV
_GUESSED = {key: f"VsfmoGuessed{key[1:]}" for key in ("_Matrix", "_Transfer", "_Primaries")}
# BT.601's curve is BT.709's. No standard pairs it with these primaries, which tells guesses from a script's tags.
_TRANSFER_601, _PRIMARIES_709 = 6, 1


def with_guesses(clip: vs.VideoNode) -> vs.VideoNode:
    """An untagged picture cannot be converted for a screen, so it gets tags that show it as players do."""
    clip = _without_reserved(clip)
    first = clip.get_frame(0)
    primaries = PRIMARIES_2020 if number(first, "_Matrix", UNSPECIFIED) == MATRIX_2020 else _PRIMARIES_709
    guesses = {"_Transfer": _TRANSFER_601, "_Primaries": primaries}
    if clip.format.color_family == vs.YUV:
        guesses["_Matrix"] = guess_matrix(clip.width, clip.height)
    guesses = {key: value for key, value in guesses.items() if number(first, key, UNSPECIFIED) == UNSPECIFIED}
    return clip.std.SetFrameProps(**guesses, **{_GUESSED[key]: value for key, value in guesses.items()})


def without_guesses(clip: vs.VideoNode) -> vs.VideoNode:
    """Unless a script has tagged the clip since. The matrix stays for converting, and `is_guessed` tells of it."""
    first = clip.get_frame(0)
    guessed = [key for key in ("_Transfer", "_Primaries") if _GUESSED[key] in first.props]
    if any(first.props.get(key, UNSPECIFIED) not in (first.props[_GUESSED[key]], UNSPECIFIED) for key in guessed):
        return _without_reserved(clip.std.RemoveFrameProps(_GUESSED["_Matrix"]))
    return _without_reserved(clip.std.SetFrameProps(**dict.fromkeys(guessed, UNSPECIFIED)))


def is_guessed(frame: vs.VideoFrame) -> bool:
    """Whether the matrix is still the one that `with_guesses` chose, and players would still assume it."""
    guess = number(frame, _GUESSED["_Matrix"], -1)
    return guess == number(frame, "_Matrix", UNSPECIFIED) == guess_matrix(frame.width, frame.height)


def _without_reserved(clip: vs.VideoNode) -> vs.VideoNode:
    """Like the previewers, this goes by the first frame."""
    first = clip.get_frame(0)
    keys = ["_Transfer", "_Primaries"] + ["_Matrix"] * (clip.format.color_family != vs.RGB)
    wrong = {key: UNSPECIFIED for key in keys if number(first, key, UNSPECIFIED) in _RESERVED}
    return clip.std.SetFrameProps(**wrong) if wrong else clip
